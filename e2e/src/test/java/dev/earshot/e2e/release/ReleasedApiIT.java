package dev.earshot.e2e.release;

import static japicmp.model.JApiCompatibilityChangeType.METHOD_ABSTRACT_ADDED_IN_IMPLEMENTED_INTERFACE;
import static japicmp.model.JApiCompatibilityChangeType.METHOD_ADDED_TO_INTERFACE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.v1.Message;
import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.filter.JavadocLikePackageFilter;
import japicmp.model.AccessModifier;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiCompatibilityChange;
import japicmp.model.JApiHasAccessModifier;
import java.io.File;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import javassist.ClassPool;
import javassist.CtClass;
import javassist.CtMethod;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Has japicmp compare the public Java API with the release's, for source and binary breaks. */
@Tag("slow")
@Tag("release")
class ReleasedApiIT {
  private static final List<String> PACKAGES = List.of("dev.earshot.client", "dev.earshot.v1");
  private static final Pattern API_JAR = Pattern.compile("earshot-(client|proto)-.*");

  /**
   * Applications do not implement these, so they may gain methods. A new protobuf field adds some.
   */
  private static final Pattern MAY_GAIN_METHODS =
      Pattern.compile("dev\\.earshot\\.(client\\.(Member|Subscription)|v1\\..*OrBuilder)");

  @Test
  void nothingThatTheReleaseOfferedIsBroken() throws Exception {
    assertThat(breaks(jarOf(EarshotClient.class), jarOf(Message.class))).isEmpty();
  }

  /** The test above proves nothing unless the comparison would find a break in either jar. */
  @Test
  void plantedBreaksAreFound(@TempDir Path dir) throws Exception {
    Path client = Files.copy(jarOf(EarshotClient.class), dir.resolve("client.jar"));
    Path proto = Files.copy(jarOf(Message.class), dir.resolve("proto.jar"));
    edit(client, "client.Spaces", type -> type.removeMethod(type.getDeclaredMethod("delete")));
    edit(proto, "v1.Gap", type -> type.removeField(type.getField("DETAIL_FIELD_NUMBER")));
    edit(client, "client.EarshotClient", type -> type.getDeclaredMethod("status").setModifiers(0));
    edit(client, "client.Responder", ReleasedApiIT::addAbstractMethod);
    edit(client, "client.Member", ReleasedApiIT::addAbstractMethod);

    assertThat(breaks(client, proto))
        .containsExactlyInAnyOrder(
            "dev.earshot.client.Spaces.delete: METHOD_REMOVED",
            "dev.earshot.client.EarshotClient.status: METHOD_LESS_ACCESSIBLE",
            "dev.earshot.v1.Gap.DETAIL_FIELD_NUMBER: FIELD_REMOVED",
            "dev.earshot.client.Responder.added: METHOD_ADDED_TO_INTERFACE");
  }

  private static List<String> breaks(Path client, Path proto) throws IOException {
    var options = new JarArchiveComparatorOptions();
    options.setAccessModifier(AccessModifier.PROTECTED);
    options.setClassPathMode(JarArchiveComparatorOptions.ClassPathMode.TWO_SEPARATE_CLASSPATHS);
    options.setOldClassPath(Release.jars().stream().map(Path::toString).toList());
    List<String> today = new ArrayList<>(List.of(client.toString(), proto.toString()));
    today.addAll(List.of(System.getProperty("java.class.path").split(File.pathSeparator)));
    options.setNewClassPath(today);
    for (String name : PACKAGES) {
      options.getFilters().getIncludes().add(new JavadocLikePackageFilter(name, true));
    }
    List<Path> released =
        Release.jars().stream()
            .filter(jar -> API_JAR.matcher(jar.getFileName().toString()).matches())
            .toList();
    assertThat(released).hasSize(2);

    List<String> breaks = new ArrayList<>();
    for (JApiClass type :
        new JarArchiveComparator(options)
            .compare(archives(released), archives(List.of(client, proto)))) {
      if (wasInternal(type)) {
        continue;
      }
      String name = type.getFullyQualifiedName();
      collect(breaks, name, "", type);
      collect(breaks, name, " (superclass)", type.getSuperclass());
      type.getInterfaces().forEach(it -> collect(breaks, name, " (interface)", it));
      type.getConstructors().forEach(it -> collect(breaks, name, " (constructor)", it));
      type.getMethods().forEach(it -> collect(breaks, name, "." + it.getName(), it));
      type.getFields().forEach(it -> collect(breaks, name, "." + it.getName(), it));
    }
    return breaks;
  }

  private static void collect(
      List<String> breaks, String type, String member, JApiCompatibility element) {
    if (element instanceof JApiHasAccessModifier it && wasInternal(it)) {
      return;
    }
    for (JApiCompatibilityChange change : element.getCompatibilityChanges()) {
      boolean addsMethod =
          change.getType() == METHOD_ADDED_TO_INTERFACE
              || change.getType() == METHOD_ABSTRACT_ADDED_IN_IMPLEMENTED_INTERFACE;
      boolean allowed = addsMethod && MAY_GAIN_METHODS.matcher(type).matches();
      if (!allowed && !(change.isBinaryCompatible() && change.isSourceCompatible())) {
        breaks.add(type + member + ": " + change.getType());
      }
    }
  }

  /**
   * The comparison also reports what no application could see, such as a package-private member.
   */
  private static boolean wasInternal(JApiHasAccessModifier element) {
    return element
        .getAccessModifier()
        .getOldModifier()
        .filter(old -> old == AccessModifier.PRIVATE || old == AccessModifier.PACKAGE_PROTECTED)
        .isPresent();
  }

  private static List<JApiCmpArchive> archives(List<Path> jars) {
    return jars.stream().map(jar -> new JApiCmpArchive(jar.toFile(), "")).toList();
  }

  private static Path jarOf(Class<?> type) throws URISyntaxException {
    Path jar = Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
    assertThat(jar).as("the jar, which `mvn verify` packages first").isRegularFile();
    return jar;
  }

  private interface ClassEdit {
    void apply(CtClass type) throws Exception;
  }

  private static void edit(Path jar, String name, ClassEdit edit) throws Exception {
    CtClass type = new ClassPool(true).get("dev.earshot." + name);
    edit.apply(type);
    try (FileSystem files = FileSystems.newFileSystem(jar)) {
      Files.write(files.getPath(type.getName().replace('.', '/') + ".class"), type.toBytecode());
    }
  }

  private static void addAbstractMethod(CtClass type) throws Exception {
    type.addMethod(new CtMethod(CtClass.voidType, "added", new CtClass[0], type));
  }
}
