package dev.earshot.peer.identity;

import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.peer.identity.SigningKeySet.SigningKey;
import dev.earshot.runtime.access.Caller;
import io.smallrye.jwt.algorithm.SignatureAlgorithm;
import io.smallrye.jwt.auth.principal.JWTAuthContextInfo;
import io.smallrye.jwt.auth.principal.JWTParser;
import io.smallrye.jwt.auth.principal.ParseException;
import java.time.Clock;
import java.time.Instant;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.eclipse.microprofile.jwt.JsonWebToken;
import org.jose4j.jws.JsonWebSignature;
import org.jose4j.jwt.consumer.ErrorCodes;
import org.jose4j.jwt.consumer.InvalidJwtException;
import org.jose4j.lang.JoseException;
import org.jspecify.annotations.Nullable;

/**
 * Verifies a JWT against the key set, with SmallRye JWT. It words its own refusals, because the
 * library's messages quote the token.
 */
record TokenVerifier(
    JWTParser parser,
    TrustedIssuerSettings issuer,
    SigningKeySet keys,
    Clock clock,
    Executor worker) {
  /** For a token from an issuer whose clock is ahead. Expiry gets no such allowance. */
  private static final int CLOCK_SKEW_SECONDS = 60;

  private static final Set<SignatureAlgorithm> ALGORITHMS =
      EnumSet.complementOf(
          EnumSet.of(SignatureAlgorithm.HS256, SignatureAlgorithm.HS384, SignatureAlgorithm.HS512));

  CompletableFuture<Caller> verify(String token) {
    return CompletableFuture.supplyAsync(() -> keyId(token), worker)
        .thenCompose(keys::find)
        .thenApplyAsync(candidates -> verify(token, candidates), worker);
  }

  private static @Nullable String keyId(String token) {
    var signed = new JsonWebSignature();
    String algorithm;
    String id;
    try {
      signed.setCompactSerialization(token);
      algorithm = signed.getAlgorithmHeaderValue();
      id = signed.getKeyIdHeaderValue();
    } catch (JoseException | RuntimeException malformed) {
      throw refusal("is not a JWT");
    }
    if (ALGORITHMS.stream().noneMatch(allowed -> allowed.getAlgorithm().equals(algorithm))) {
      throw refusal("is not signed with RSA, ECDSA or EdDSA");
    }
    return id;
  }

  private Caller verify(String token, List<SigningKey> candidates) {
    for (SigningKey key : candidates) {
      try {
        return caller(parser.parse(token, expectations(key)), key);
      } catch (ParseException invalid) {
        String fault = faultInClaims(invalid);
        if (fault != null) {
          throw refusal(fault);
        }
      }
    }
    throw refusal("has no valid signature by a key in this peer's key set");
  }

  private JWTAuthContextInfo expectations(SigningKey key) {
    var expected = new JWTAuthContextInfo();
    expected.setPublicVerificationKey(key.value());
    expected.setSignatureAlgorithm(ALGORITHMS);
    expected.setRelaxVerificationKeyValidation(false);
    expected.setIssuedBy(issuer.name());
    expected.setExpectedAudience(Set.of(issuer.audience()));
    expected.setClockSkew(CLOCK_SKEW_SECONDS);
    expected.setRequireNamedPrincipal(false);
    expected.setMaxTimeToLiveSecs(-1L); // Makes iat optional.
    return expected;
  }

  private Caller caller(JsonWebToken token, SigningKey key) {
    String subject = token.getSubject();
    if (subject == null || subject.isEmpty() || subject.length() > InputLimit.SUBJECT.max()) {
      throw refusal("has no subject, or too long a one");
    }
    if (subject.equals(Caller.CLUSTER)) {
      throw refusal("has a subject that is reserved for the cluster's certificate");
    }
    long expirySeconds = token.getExpirationTime();
    return Caller.of(subject, () -> whyInvalid(expirySeconds, key));
  }

  private @Nullable Refusal whyInvalid(long expirySeconds, SigningKey key) {
    if (clock.millis() / 1_000 >= expirySeconds) {
      return refusal("expired at " + Instant.ofEpochSecond(expirySeconds));
    }
    return keys.stillHolds(key) ? null : refusal("is signed by a key that has been withdrawn");
  }

  /** Null if the fault is in the signature, which another key may fit. */
  private @Nullable String faultInClaims(ParseException failure) {
    if (!(failure.getCause() instanceof InvalidJwtException invalid)) {
      return "has claims that contradict each other";
    } else if (invalid.hasExpired()) {
      return "has expired";
    } else if (invalid.hasErrorCode(ErrorCodes.AUDIENCE_INVALID)
        || invalid.hasErrorCode(ErrorCodes.AUDIENCE_MISSING)) {
      return "is not for the audience \"" + issuer.audience() + "\"";
    } else if (invalid.hasErrorCode(ErrorCodes.ISSUER_INVALID)
        || invalid.hasErrorCode(ErrorCodes.ISSUER_MISSING)) {
      return "is not from the issuer that this peer trusts";
    } else if (invalid.hasErrorCode(ErrorCodes.EXPIRATION_MISSING)) {
      return "has no expiry";
    } else if (invalid.hasErrorCode(ErrorCodes.NOT_YET_VALID)) {
      return "is not valid yet";
    }
    return invalid.hasErrorCode(ErrorCodes.MALFORMED_CLAIM) ? "has a malformed claim" : null;
  }

  static Refusal refusal(String fault) {
    return new Refusal(Refusal.Kind.UNAUTHENTICATED, "the token " + fault);
  }
}
