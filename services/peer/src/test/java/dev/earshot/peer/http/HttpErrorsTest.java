package dev.earshot.peer.http;

import static io.restassured.RestAssured.given;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.peer.testing.PeerFixture;
import dev.earshot.peer.testing.TestClient;
import io.quarkus.test.junit.QuarkusTest;
import io.restassured.RestAssured;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@QuarkusTest
class HttpErrorsTest extends PeerFixture {
  private static final String MESSAGES = "/v1/spaces/default/messages";

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {'topic':                               | not valid JSON at line 1
          {} {}                                   | not valid JSON
          {'id':'a','id':'b'}                     | Duplicate field
          []                                      | must be an object
          null                                    | must be an object
          {'topik':'a'}                           | unknown key "topik"
          {'topic':7}                             | "topic" must be a string
          {'wait':'yes'}                          | "wait" must be true or false
          {'fields':[]}                           | "fields" must be an object
          {'fields':{'a':{'b':1}}}                | "a" in "fields" must be
          {'fields':{'a':null}}                   | "a" in "fields" must be
          {'fields':{'a':9223372036854775808}}    | 64 bits
          {'fields':{'a':1e999}}                  | finite
          {'headers':{'a':1}}                     | "a" in "headers" must be a string
          {'text':'a','base64':'YQ=='}            | not both
          {'base64':'!'}                          | not valid base64
          {'text':'\\ud800'}                      | not valid Unicode
          {'priority':10}                         | from 0 to 9
          {'preservation':1.5}                    | from 0 to 9
          {'ttl':'soon'}                          | "ttl" must be a duration
          {'retain':600}                          | "retain" must be a string
          {'retain':'1m','valid_from':'tomorrow'} | RFC 3339
          {'audience':'gpu &'}                    | column
          {'content_type':'text/xml','text':'<a>'}| XML
          """)
  void aBadMessageIsRefusedWithItsCause(String body, String detail) {
    assertProblem(publish("default", body), 400, detail);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          filter=n%20%3E       | column
          from=nonsense        | cursor
          overflow=spill       | drop or block
          exact=maybe          | true or false
          topic=a&topic=b      | more than once
          attrs=gpu            | unknown parameter "attrs"
          attr=%FF             | UTF-8
          """)
  void aBadSubscriptionIsRefusedBeforeItsStreamStarts(String query, String detail) {
    assertProblem(get("/v1/spaces/default/events?" + query), 400, detail);
  }

  @Test
  void otherRoutesCheckTheirInputToo() {
    assertProblem(send("POST", "/v1/spaces/default/queries", "{'filter':'n >'}"), 400, "column");
    assertProblem(send("PUT", "/v1/spaces/default/members/a", "{}"), 400, "attributes");
    assertProblem(send("POST", "/v1/spaces", "{'keywords':'a'}"), 400, "array of strings");
    assertProblem(get("/v1/spaces?search=a&group=b"), 400, "search");
  }

  @Test
  void aPayloadPastItsLimitIsTooLarge() {
    publish("default", "{'text':'" + "x".repeat(1 << 20) + "'}").statusCode(200);
    assertProblem(publish("default", "{'text':'" + "x".repeat(5 << 20) + "'}"), 413, "1048576");
  }

  @Test
  void aBodyPastItsLimitLeavesTheConnectionUsable() throws IOException {
    String body = "x".repeat(12 << 20);
    String post = "POST " + MESSAGES + " HTTP/1.1\r\nHost: localhost\r\n";

    String replies =
        raw(
            post + "Content-Length: " + body.length() + "\r\n\r\n",
            body,
            post + "Transfer-Encoding: chunked\r\n\r\nc00000\r\n",
            body,
            "\r\n0\r\n\r\n" + post + "Connection: close\r\n\r\n");

    assertThat(replies)
        .containsSubsequence(
            " 413 ", "problem+json", "8388608", " 413 ", "problem+json", "8388608", " 200 ");
  }

  @Test
  void aMalformedUrlIsAProblem() throws IOException {
    for (String url : new String[] {"/v1/spaces/default/events?name=5%", "/v1/spaces/%zz"}) {
      assertThat(raw("GET " + url + " HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"))
          .contains(" 400 ", "problem+json");
    }
  }

  @Test
  void unknownRoutesMethodsAndSpacesAreProblems() {
    assertProblem(get("/v1"), 404, "no route");
    assertProblem(send("POST", "/v1/spaces/default/nothing", "{}"), 404, "no route");
    assertProblem(get(MESSAGES).header("Allow", "POST"), 405, "POST");
    assertProblem(publish("nowhere", "{}"), 404, "nowhere");
    assertProblem(get("/v1/spaces/nowhere/events"), 404, "nowhere");
  }

  @Test
  void onlyThePeersOwnPagesMayCallIt() {
    String own = "http://localhost:" + RestAssured.port;
    for (String foreign :
        new String[] {"https://example.org", "http://localhost:1", "null", own + "0"}) {
      assertProblem(given().header("Origin", foreign).post(MESSAGES).then(), 403, foreign);
    }
    given().header("Origin", own).post(own + MESSAGES).then().statusCode(200);
  }

  @Test
  void noRouteAnswersAForeignPageOrARebinding() {
    for (String path : new String[] {"/v1/spaces", "/q/metrics", "/q/health", "/nowhere"}) {
      TestClient.request(
              "GET", path, "", "Host: evil.example:7400", "Origin: http://evil.example:7400")
          .isProblem(403, "host evil.example");
      TestClient.request("GET", path, "", "Host: 127.0.0.1.evil.example").isProblem(403, "host");
      TestClient.request("GET", path, "", "Host: localhost", "Origin: http://evil.example")
          .isProblem(403, "origin");
      TestClient.request("GET", path, "", "Host: localhost", "Sec-Fetch-Site: cross-site")
          .isProblem(403, "another site");
    }
    for (String host : new String[] {"LOCALHOST:1", "127.0.0.1", "[::1]:7400"}) {
      TestClient.request("GET", "/v1/spaces", "", "Host: " + host, "Sec-Fetch-Site: none")
          .is(200, "");
    }
  }

  @Test
  void anotherSiteMayLinkToTheConsoleButNotEmbedIt() {
    String[] link = {"Host: localhost", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: document"};
    String[] frame = {"Host: localhost", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: iframe"};

    TestClient.request("GET", "/console/", "", link).is(200, "<title>Earshot");
    TestClient.request("GET", "/console/", "", frame).isProblem(403, "another site");
    TestClient.request("GET", "/v1/spaces/default/events", "", link).isProblem(403, "another site");
  }

  private static String raw(String... parts) throws IOException {
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), RestAssured.port)) {
      socket.setSoTimeout(30_000);
      for (String part : parts) {
        socket.getOutputStream().write(part.getBytes(UTF_8));
      }
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }
}
