package dev.earshot.overlay.broadcast;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.v1.Route;
import dev.earshot.v1.RouteHop;
import dev.earshot.wire.overlay.Tally;
import java.util.Collections;
import org.junit.jupiter.api.Test;

class AckAggregatorTest {
  @Test
  void theRoutesOfOneWaveShareTheirBound() {
    var hops = Collections.nCopies(AckAggregator.MAX_ROUTE_HOPS - 1, RouteHop.getDefaultInstance());
    Tally tally = Tally.newBuilder().setRoute(Route.newBuilder().addAllHops(hops)).build();
    AckAggregator sum = new AckAggregator();

    sum.add(1, tally);
    sum.add(2, tally);

    assertThat(sum.toAck(0, 0).getTallies(0).getRoute()).isEqualTo(tally.getRoute());
    assertThat(sum.toAck(0, 0).getTallies(1).getRoute())
        .returns(1, Route::getHopsCount)
        .returns(true, Route::getTruncated);
  }
}
