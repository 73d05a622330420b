package dev.earshot.rpc.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.earshot.pki.CertificateAndKey;
import dev.earshot.pki.CertificateAuthority;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.io.StringWriter;
import java.math.BigInteger;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.openssl.jcajce.JcaPKCS8Generator;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TlsCredentialsTest {
  private static final String IDENTITY = "test.earshot.internal";
  private static final Duration DAY = Duration.ofDays(1);

  private final Instant now = Instant.now();
  private final CertificateAuthority ca = CertificateAuthority.create("CA", now, DAY);

  @ParameterizedTest
  @CsvSource({
    "RSA, 2048, RSA PRIVATE KEY",
    "RSA, 2048, PRIVATE KEY",
    "EC, 256, EC PRIVATE KEY",
    "EC, 384, EC PRIVATE KEY",
    "EC, 256, PRIVATE KEY"
  })
  void readsEachFormOfKey(String algorithm, int bits, String label) throws Exception {
    var generator = KeyPairGenerator.getInstance(algorithm, new BouncyCastleProvider());
    generator.initialize(bits);
    KeyPair keys = generator.generateKeyPair();
    boolean pkcs8 = label.equals("PRIVATE KEY");
    String key = pem(pkcs8 ? new JcaPKCS8Generator(keys.getPrivate(), null) : keys.getPrivate());
    assertThat(key).startsWith("-----BEGIN " + label);

    var files = new TlsFiles(certify(keys), key, ca.credential().certificatePem());

    assertThat(TlsCredentials.parse(files, IDENTITY).key().getAlgorithm()).isEqualTo(algorithm);
  }

  @Test
  void namesWhatIsWrong() {
    TlsFiles good = files(issue(IDENTITY));
    String cutKey = good.key().substring(0, 60);
    String cutCas = good.authorities() + good.authorities().substring(0, 200);

    refuses("tls.crt holds no PEM", new TlsFiles("", good.key(), good.authorities()));
    refuses("tls.key holds no", new TlsFiles(good.certificate(), cutKey, good.authorities()));
    refuses("ca.crt holds no PEM", new TlsFiles(good.certificate(), good.key(), cutCas));
    refuses(
        "is not the key of",
        new TlsFiles(good.certificate(), issue(IDENTITY).keyPem(), good.authorities()));
    refuses("lacks the DNS name " + IDENTITY, files(issue("*.earshot.internal")));
    refuses("lacks the DNS name", files(ca.issue(IDENTITY, List.of(), now, DAY)));
    refuses("expired at", files(ca.issue("x", List.of(IDENTITY), now.minus(DAY), Duration.ZERO)));
    refuses("not valid before", files(ca.issue("x", List.of(IDENTITY), now.plus(DAY), DAY)));
    refuses(
        "is not signed by",
        files(CertificateAuthority.create("CA", now, DAY).issue("x", List.of(IDENTITY), now, DAY)));
  }

  @Test
  void expiresNoLaterThanItsCa() {
    TlsFiles files = files(ca.issue("x", List.of(IDENTITY), now, DAY.multipliedBy(2)));

    assertThat(TlsCredentials.parse(files, IDENTITY).expiry())
        .isEqualTo(ca.certificate().getNotAfter().toInstant());
  }

  @Test
  void aHalfWrittenFolderLeavesTheOldCredentialsUntilItIsWhole(@TempDir Path dir)
      throws IOException {
    CertificateAndKey old = issue(IDENTITY);
    CertificateAndKey fresh = issue(IDENTITY);
    Files.writeString(dir.resolve("ca.crt"), ca.credential().certificatePem());
    Files.writeString(dir.resolve("tls.crt"), old.certificatePem());
    Files.writeString(dir.resolve("tls.key"), old.keyPem());
    var registry = new SimpleMeterRegistry();
    var credentials =
        new FileReloader<>(
            dir, TlsFiles::read, read -> TlsCredentials.parse(read, IDENTITY), registry);

    Files.writeString(dir.resolve("tls.crt"), fresh.certificatePem());
    credentials.poll();
    credentials.poll();
    Files.delete(dir.resolve("tls.key"));
    credentials.poll();
    assertThat(credentials.get().chain()).containsExactly(old.certificate());
    assertThat(registry.counter("earshot.tls.failed.reloads").count()).isEqualTo(2);

    Files.writeString(dir.resolve("tls.key"), fresh.keyPem());
    credentials.poll();
    credentials.poll();
    assertThat(credentials.get().chain()).containsExactly(fresh.certificate());
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void readsEveryCaOfABundleHoweverItWasJoinedAndSaved(String charset) {
    CertificateAuthority other = CertificateAuthority.create("other", now, DAY);
    String first = ca.credential().certificatePem();
    String second = other.credential().certificatePem();

    for (String bundle :
        List.of(
            first.strip() + second,
            first + second.indent(4),
            "\uFEFF" + first + "\uFEFF" + second.replace("\n", "\r\n"),
            "0 s:CN=CA\n" + first + ca.credential().keyPem() + second.replace('\n', ' '))) {
      String text = CredentialTextReader.decode(bundle.getBytes(Charset.forName(charset)));
      assertThat(new TlsFiles("", "", text).anchors())
          .containsExactly(ca.certificate(), other.certificate());
    }
    assertThatIllegalArgumentException()
        .isThrownBy(new TlsFiles("", "", first + second.substring(1))::anchors);
  }

  private static void refuses(String reason, TlsFiles files) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> TlsCredentials.parse(files, IDENTITY))
        .withMessageContaining(reason);
  }

  private CertificateAndKey issue(String host) {
    return ca.issue("x", List.of(host), now, DAY);
  }

  private TlsFiles files(CertificateAndKey own) {
    return new TlsFiles(own.certificatePem(), own.keyPem(), ca.credential().certificatePem());
  }

  private String certify(KeyPair keys) throws Exception {
    var by = ca.certificate();
    var name = new GeneralNames(new GeneralName(GeneralName.dNSName, IDENTITY));
    var subject = new X500Name("CN=x");
    return pem(
        new JcaX509v3CertificateBuilder(
                by, BigInteger.TWO, by.getNotBefore(), by.getNotAfter(), subject, keys.getPublic())
            .addExtension(Extension.subjectAlternativeName, false, name)
            .build(new JcaContentSignerBuilder("SHA256withECDSA").build(ca.credential().key())));
  }

  private static String pem(Object object) throws IOException {
    var text = new StringWriter();
    try (var writer = new JcaPEMWriter(text)) {
      writer.writeObject(object);
    }
    return text.toString();
  }
}
