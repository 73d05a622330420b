package dev.earshot.e2e.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.earshot.local.ClusterProcess;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.security.interfaces.RSAPublicKey;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Signs tokens with a fresh key, and with none of the code that checks them. */
public final class TokenIssuer {
  private final KeyPair key = KeyPairGenerator.getInstance("RSA").generateKeyPair();
  private final List<String> issued = new CopyOnWriteArrayList<>();
  private final Path keySet;

  public TokenIssuer(Path dir) throws IOException, GeneralSecurityException {
    var own = (RSAPublicKey) key.getPublic();
    String json =
        "{\"keys\":[{\"kty\":\"RSA\",\"kid\":\"1\",\"n\":\"%s\",\"e\":\"%s\"}]}"
            .formatted(encode(own.getModulus()), encode(own.getPublicExponent()));
    keySet = Files.writeString(dir.resolve("keys.json"), json);
  }

  /** Has a peer accept these tokens, with the subject {@code admin} as its admin. */
  public ClusterProcess trustedBy(ClusterProcess peer) {
    return peer.property("earshot.auth.jwks", keySet.toString())
        .property("earshot.auth.issuer", "test")
        .property("earshot.auth.audience", "earshot")
        .property("earshot.auth.admins", "admin");
  }

  public String token(String subject) {
    return token(subject, "earshot", 3_600);
  }

  public String token(String subject, String audience, long seconds) {
    String claims =
        "{\"iss\":\"test\",\"sub\":\"%s\",\"aud\":\"%s\",\"exp\":%s}"
            .formatted(subject, audience, Instant.now().getEpochSecond() + seconds);
    String signed = encode("{\"alg\":\"RS256\",\"kid\":\"1\"}") + "." + encode(claims);
    try {
      Signature signature = Signature.getInstance("SHA256withRSA");
      signature.initSign(key.getPrivate());
      signature.update(signed.getBytes(UTF_8));
      String token = signed + "." + encode(signature.sign());
      issued.add(token);
      return token;
    } catch (GeneralSecurityException e) {
      throw new AssertionError(e);
    }
  }

  /** Each of the three parts of each token so far. */
  public List<String> secrets() {
    return issued.stream().flatMap(token -> List.of(token.split("\\.")).stream()).toList();
  }

  private static String encode(BigInteger number) {
    return encode(number.toByteArray());
  }

  private static String encode(String text) {
    return encode(text.getBytes(UTF_8));
  }

  private static String encode(byte[] bytes) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
  }
}
