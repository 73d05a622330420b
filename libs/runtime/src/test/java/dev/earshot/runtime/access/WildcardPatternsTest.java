package dev.earshot.runtime.access;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class WildcardPatternsTest {
  @Test
  void everyShortPatternAgreesWithItsRegularExpression() {
    for (String pattern : words("ab*", 5)) {
      var patterns = new WildcardPatterns(List.of(pattern));
      List<String> texts = words("ab", 5);
      assertThat(texts.stream().filter(patterns::matches).toList())
          .as(pattern)
          .isEqualTo(
              texts.stream().filter(text -> text.matches(pattern.replace("*", ".*"))).toList());
    }
  }

  @Test
  void nothingButTheStarIsSpecial() {
    var patterns = new WildcardPatterns(List.of("a.c", "system:serviceaccount:shop:*"));

    assertThat(patterns.matches("abc")).isFalse();
    assertThat(patterns.matches("system:serviceaccount:shop:till")).isTrue();
    assertThat(patterns.matches("system:serviceaccount:shop-2:till")).isFalse();
    assertThat(new WildcardPatterns(List.of()).matches("")).isFalse();
  }

  private static List<String> words(String letters, int maxLength) {
    List<String> words = new ArrayList<>(List.of(""));
    for (int i = 0; words.get(i).length() < maxLength; i++) {
      for (int letter = 0; letter < letters.length(); letter++) {
        words.add(words.get(i) + letters.charAt(letter));
      }
    }
    return words;
  }
}
