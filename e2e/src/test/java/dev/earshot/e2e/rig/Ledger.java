package dev.earshot.e2e.rig;

import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.v1.Message;
import dev.earshot.v1.SubscribeRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;

/**
 * Numbers what is published, and checks what each subscription receives against it. A subscription
 * is owed each acknowledged message that the rule selects and that was numbered after its {@code
 * ready}; from {@code earliest}, the retained ones before that too. Its lock guards the accounts.
 */
final class Ledger {
  /** How long a copy too many gets to show up. */
  private static final Duration AFTERMATH = Duration.ofMillis(300);

  private final String idPrefix = UUID.randomUUID() + "/";
  private final Map<String, Sent> byId = new HashMap<>();
  private final BitSet acknowledged = new BitSet();
  private final BitSet live = new BitSet();
  private final List<Account> accounts = new ArrayList<>();

  synchronized Account open(SubscribeRequest request) {
    Account account = new Account(this, request);
    if (request.getFrom().equals("earliest")) {
      byId.values().stream().filter(sent -> sent.lane().retained()).forEach(account::expect);
    }
    accounts.add(account);
    return account;
  }

  /** Gives the message its id. One publisher's messages must go out in the order of these calls. */
  synchronized Message number(Object publisher, Message.Builder draft) {
    Message message = draft.setId(idPrefix + byId.size()).build();
    Sent sent = Sent.of(byId.size(), publisher, message);
    byId.put(message.getId(), sent);
    live.set(sent.number(), !message.hasRetain());
    accounts.stream()
        .filter(account -> account.readies() > 0)
        .forEach(account -> account.expect(sent));
    return message;
  }

  synchronized void acknowledge(String id) {
    acknowledged.set(byId.get(id).number());
  }

  /** Waits for all that is owed, and fails unless delivery was exact. */
  Figures settle() {
    await("all that is owed").untilAsserted(() -> require(figures().lost() == 0));
    await("stragglers").pollDelay(AFTERMATH).until(() -> true);
    Figures figures = figures();
    require(figures.isExact());
    return figures;
  }

  synchronized Figures figures() {
    return accounts.stream().map(Account::figures).reduce(Figures.NONE, Figures::plus);
  }

  Optional<Sent> find(String id) {
    return Optional.ofNullable(byId.get(id));
  }

  BitSet acknowledged() {
    return acknowledged;
  }

  BitSet liveSoFar() {
    return live;
  }

  private synchronized void require(boolean condition) {
    assertThat(condition)
        .withFailMessage(() -> figures() + "; first at " + faultyAccounts())
        .isTrue();
  }

  private List<Account> faultyAccounts() {
    return accounts.stream().filter(account -> !account.figures().isExact()).limit(5).toList();
  }
}
