package dev.earshot.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.files.ChurnTrace.Event;
import dev.earshot.files.ChurnTrace.Step;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** In these texts, ~ is a line end. */
class ChurnTraceFileTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "0,join,a~1500,crash,a",
        "TIME, Event, Peer~~0, Add, a~1.500s, REMOVE, a",
        "Outages~0;join;a~;;~1,5 s;crash;a",
        "Outages, 2024, all sites~# From: ops~time\tevent\tpeer~0\tjoin\ta~1.5E+03\tcrash\ta",
        "peer,why,event,time~a,,join,0~a,power,crash,0.025m",
        "time;event;peer~0,0;join;a~time;event;peer~1.500;crash;a",
      })
  void theWaysOfSavingATraceGiveTheSameSteps(String text) {
    assertThat(steps(text))
        .containsExactly(new Step(0, Event.JOIN, "a"), new Step(1_500, Event.CRASH, "a"));
  }

  @ParameterizedTest
  @CsvSource({"250ms, 250", "90s, 90000", "1.5 M, 90000", "2h, 7200000", "'1,234,567', 1234567"})
  void readsTimesWithAndWithoutAUnit(String time, long millis) {
    assertThat(steps(time + "\tjoin\ta").get(0).millis()).isEqualTo(millis);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ,join,a                  | line 1: the time "" is neither
          -1,join,a                | line 1: the time "-1" is neither
          5 weeks,join,a           | line 1: the time "5 weeks" is neither
          0;join;a~1,500;crash;a   | line 2: the time "1,500" could be a decimal or thousands
          0;join;a~1,500s;crash;a  | line 2: the time "1,500s" could be a decimal or thousands
          0,join,a~1.500,crash,a   | line 2: the time "1.500" could be a decimal or thousands
          0,reboot,a~1,join,a      | line 1: the event "reboot"
          0,join~1,join,a          | line 1: expected time, event and peer
          0,join,a~1,5,crash,a     | line 2: expected time, event and peer
          secs,what,node~0,join,a  | line 1: expected the header time,event,peer
          """)
  void anErrorNamesFileLineAndCause(String text, String error) {
    assertThatThrownBy(() -> steps(text)).hasMessageStartingWith("trace.csv, " + error);
  }

  private static List<Step> steps(String text) {
    byte[] bytes = text.replace('~', '\n').getBytes(UTF_8);
    return ChurnTraceFile.read(TextFile.of("trace.csv", bytes, note -> {})).steps();
  }
}
