package dev.earshot.model.text;

import java.util.Map;
import org.xml.sax.SAXException;
import org.xml.sax.XMLReader;

/** Gives a parser JDK 17's limits. Later JDKs have lower ones, and all peers must accept alike. */
public final class XmlParserLimits {
  /** 0 stands for no limit. */
  private static final Map<String, String> LIMITS =
      Map.of(
          "jdk.xml.elementAttributeLimit", "10000",
          "jdk.xml.entityExpansionLimit", "64000",
          "jdk.xml.entityReplacementLimit", "3000000",
          "jdk.xml.maxElementDepth", "0",
          "jdk.xml.maxGeneralEntitySizeLimit", "0",
          "jdk.xml.maxParameterEntitySizeLimit", "1000000",
          "jdk.xml.totalEntitySizeLimit", "50000000");

  private XmlParserLimits() {}

  public static void applyTo(XMLReader reader) throws SAXException {
    for (Map.Entry<String, String> limit : LIMITS.entrySet()) {
      reader.setProperty(limit.getKey(), limit.getValue());
    }
  }
}
