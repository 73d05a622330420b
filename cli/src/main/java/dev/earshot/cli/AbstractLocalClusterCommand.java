package dev.earshot.cli;

import dev.earshot.local.LocalCluster;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** The base of the commands that start a cluster on this machine. */
abstract class AbstractLocalClusterCommand extends Subcommand {
  private static final Pattern WORD = Pattern.compile("\\S+");

  final LocalCluster.Builder cluster(int peers) {
    String options = terminal().env().getOrDefault("EARSHOT_JAVA_OPTS", "");
    List<String> words = WORD.matcher(options).results().map(MatchResult::group).toList();
    return LocalCluster.builder().peers(peers).peerJvmOptions(words);
  }

  final LocalCluster start(LocalCluster cluster) {
    return withProgress(cluster::progress, cluster::start);
  }
}
