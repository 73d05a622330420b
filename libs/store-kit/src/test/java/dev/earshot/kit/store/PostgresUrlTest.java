package dev.earshot.kit.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PostgresUrlTest {
  @Test
  void takesTheFormsOfPsqlAndOfTheDriver() {
    assertThat(
            PostgresUrl.parse("postgres://app:a%2Fb+c@d@db-rw.prod:5432,[::1]/app?sslmode=require"))
        .isEqualTo(
            new PostgresUrl(
                "db-rw.prod:5432,[::1]/app",
                Map.of("user", "app", "password", "a/b+c@d", "sslmode", "require")));
    assertThat(PostgresUrl.parse("jdbc:postgresql://db/app?password=a+b@c&user=app").settings())
        .isEqualTo(Map.of("user", "app", "password", "a b@c"));
  }

  @Test
  void separateCredentialsWinAndNoneIsShown() {
    PostgresUrl url = PostgresUrl.parse("postgresql://app:old@db/app").withCredentials("", "new");

    assertThat(url.settings()).isEqualTo(Map.of("user", "app", "password", "new"));
    assertThat(url).hasToString("postgresql://db/app");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "mysql://app:hunter2@db/app",
        "postgresql://app:hunter2@db",
        "postgresql://app:hunter2/x@db/app",
        "postgresql://app:1/hunter2@db/app",
        "postgresql://app:hunter2/app",
        "postgresql://app:%hunter2@db/app",
        "postgresql://db/app&password=hunter2",
        "postgresql://db/app?password=a&hunter2",
        "postgresql://db/app?pasword=hunter2",
        "host=db password=hunter2"
      })
  void aMalformedUrlIsRefusedWithoutBeingQuoted(String url) {
    assertThatThrownBy(() -> PostgresUrl.parse(url))
        .hasMessageStartingWith("earshot.database.url")
        .hasMessageNotContaining("hunter2")
        .hasNoCause();
  }
}
