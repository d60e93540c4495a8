// How often a function turns false because a variable turns true, which only one that is not monotone can do.
#pragma once

#include "evaluate.hpp"

namespace failsight::boolean {

class Crossings {
 public:
  // The diagram has one root.
  Crossings(const Diagram& diagram, Effort& effort);

  // At each point, the sum over the variables of their `rates` times the probability that the root is true with the
  // variable false, and false with it true.
  void mending(const Points& points, Table rates, double* result, Effort& effort) const;

  const Diagram& diagram() const { return diagram_; }

 private:
  // A node of the root's own diagram, and the function that its low branch is true while its high one is false. The
  // same for its negation.
  struct Crossing {
    uint32_t node;
    Edge falls, rises;
  };

  Diagram diagram_;  // That of the root, with the nodes of those functions added.
  std::vector<Crossing> crossings_;
};

}  // namespace failsight::boolean
