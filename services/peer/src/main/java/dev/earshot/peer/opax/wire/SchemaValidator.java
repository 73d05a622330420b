package dev.earshot.peer.opax.wire;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.Objects;
import javax.xml.validation.Schema;
import javax.xml.validation.SchemaFactory;
import javax.xml.validation.ValidatorHandler;
import org.xml.sax.SAXException;
import org.xml.sax.helpers.AttributesImpl;

/** Validates one message against {@code opax/message.xsd} while it is read. */
final class SchemaValidator {
  private static final Schema SCHEMA = load();

  private interface Step {
    void run() throws SAXException;
  }

  private final ValidatorHandler validator = SCHEMA.newValidatorHandler();
  private final Deque<String> open = new ArrayDeque<>();

  SchemaValidator() {
    check(validator::startDocument);
  }

  /** The element is in OPAX's namespace, and its attributes are in none. */
  void open(String element, Map<String, String> attributes) {
    AttributesImpl list = new AttributesImpl();
    attributes.forEach((name, value) -> list.addAttribute("", name, name, "CDATA", value));
    open.push(element);
    check(() -> validator.startElement(OpaxUris.NAMESPACE, element, element, list));
  }

  void text(String text) {
    check(() -> validator.characters(text.toCharArray(), 0, text.length()));
  }

  /** Returns the element that has ended. */
  String close() {
    String element = open.pop();
    check(() -> validator.endElement(OpaxUris.NAMESPACE, element, element));
    return element;
  }

  private static void check(Step step) {
    try {
      step.run();
    } catch (SAXException fault) {
      String cause =
          String.valueOf(fault.getMessage())
              .replace('"' + OpaxUris.NAMESPACE + "\":", "")
              .replaceFirst("^cvc-[^:]*: ", "");
      throw new Rejection(RejectionReason.INVALID, "not valid against the schema: " + cause);
    }
  }

  private static Schema load() {
    try {
      return SchemaFactory.newDefaultInstance()
          .newSchema(
              Objects.requireNonNull(SchemaValidator.class.getResource("/opax/message.xsd")));
    } catch (SAXException broken) {
      throw new IllegalStateException("cannot read the schema of OPAX messages", broken);
    }
  }
}
