package dev.earshot.peer.testing;

import java.time.Instant;
import java.util.function.Consumer;
import org.jose4j.jwk.EcJwkGenerator;
import org.jose4j.jwk.JsonWebKey;
import org.jose4j.jwk.JsonWebKeySet;
import org.jose4j.jwk.PublicJsonWebKey;
import org.jose4j.jwk.RsaJwkGenerator;
import org.jose4j.jws.JsonWebSignature;
import org.jose4j.jwt.JwtClaims;
import org.jose4j.jwt.NumericDate;
import org.jose4j.keys.EllipticCurves;
import org.jose4j.lang.JoseException;

/** Signs tokens with a key that it has just made. */
public record TestIssuer(PublicJsonWebKey key) {
  public static final String NAME = "https://issuer.invalid";
  public static final String AUDIENCE = "earshot";

  public static TestIssuer ecdsa(String keyId) {
    try {
      return named(keyId, "ES256", EcJwkGenerator.generateJwk(EllipticCurves.P256));
    } catch (JoseException e) {
      throw new AssertionError(e);
    }
  }

  public static TestIssuer rsa(String keyId) throws JoseException {
    return named(keyId, "RS256", RsaJwkGenerator.generateJwk(2_048));
  }

  private static TestIssuer named(String keyId, String algorithm, PublicJsonWebKey key) {
    key.setKeyId(keyId);
    key.setAlgorithm(algorithm);
    return new TestIssuer(key);
  }

  public static String keySet(TestIssuer... issuers) {
    var keys = new JsonWebKeySet();
    for (TestIssuer issuer : issuers) {
      keys.addJsonWebKey(issuer.key());
    }
    return keys.toJson(JsonWebKey.OutputControlLevel.PUBLIC_ONLY);
  }

  public static Consumer<JwtClaims> expiringIn(long seconds) {
    return claims ->
        claims.setExpirationTime(NumericDate.fromSeconds(Instant.now().getEpochSecond() + seconds));
  }

  public String token(String subject) {
    return token(subject, claims -> {});
  }

  public String token(String subject, Consumer<JwtClaims> change) {
    var claims = new JwtClaims();
    claims.setIssuer(NAME);
    claims.setAudience(AUDIENCE);
    claims.setSubject(subject);
    expiringIn(600).andThen(change).accept(claims);
    var signed = new JsonWebSignature();
    signed.setPayload(claims.toJson());
    signed.setKey(key.getPrivateKey());
    signed.setKeyIdHeaderValue(key.getKeyId());
    signed.setAlgorithmHeaderValue(key.getAlgorithm());
    try {
      return signed.getCompactSerialization();
    } catch (JoseException e) {
      throw new AssertionError(e);
    }
  }
}
