package dev.earshot.overlay.routing.steering;

/** Builds one peer's part of a topology, anew for each generation. */
public interface RoutingStructureFactory {
  RoutingStructure create(RoutingStructureContext context);
}
