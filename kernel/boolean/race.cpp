#include "race.hpp"

#include <optional>

namespace failsight::boolean {
namespace {

// Fewer nodes than this are not worth collecting.
constexpr size_t kSmallStore = size_t{1} << 21;
// Less work than this is not worth a thread.
constexpr uint64_t kSmallWork = 20'000;

struct Runner {
  Rule rule;
  std::unique_ptr<Attempt> attempt;
  std::optional<Resource> failure;
};

}  // namespace

Attempt::Attempt(const Graph& graph, std::vector<uint32_t> variable_order, size_t memory, Effort& effort)
    : order(std::move(variable_order)),
      bdd(static_cast<uint32_t>(order.size()), effort),
      effort_(effort),
      plan_(graph, order, memory),
      results_(plan_.steps.size(), kFalse),
      collect_at_(std::min(kSmallStore, effort.nodes)) {}

void Attempt::run(const std::atomic<uint64_t>& limit, size_t memory) {
  bdd.memory = memory - std::min(memory, plan_.bytes());
  for (const Graph& steps = plan_.steps; !done(); ++next_) {
    if (plan_.last_use[next_] == 0) continue;
    const Span inputs = steps.inputs(next_);
    if (steps.kind(next_) == Kind::Variable) {
      results_[next_] = bdd.make(next_, kTrue, kFalse);
    } else if (steps.kind(next_) == Kind::Choice) {
      const Edge negated = inputs[0] & 1;
      results_[next_] =
          bdd.make(inputs[0] >> 1, follow(results_, inputs[1 + negated]), follow(results_, inputs[2 - negated]));
    } else {
      if (!std::exchange(begun_, true)) bdd.begin(follow(results_, inputs[0]), follow(results_, inputs[1]));
      const Edge result = bdd.advance(limit);
      if (result == kNone) return;
      results_[next_] = result;
      begun_ = false;
    }
    if (bdd.size() > collect_at_ && next_ + 1 < steps.size()) collect();
  }
}

void Attempt::collect() {
  for (uint32_t step = 1; step <= next_; ++step) {
    if (plan_.last_use[step] <= next_) results_[step] = kFalse;
  }
  bdd.collect(results_);
  if (bdd.size() > effort_.nodes) throw Exhausted(Resource::Nodes);
  collect_at_ = std::max(std::min(kSmallStore, effort_.nodes), 3 * bdd.size());
}

Edges Attempt::roots() const {
  Edges roots;
  for (const Edge root : plan_.steps.roots) roots.push_back(follow(results_, root));
  return roots;
}

std::unique_ptr<Attempt> race(const Graph& graph, bool ordered, size_t memory, Effort& effort) {
  std::vector<Runner> runners;
  if (ordered) {
    for (const Rule rule : {Rule::Ascending, Rule::Descending}) runners.push_back({rule, {}, {}});
  }
  for (const Rule rule : {Rule::LightFirst, Rule::HeavyFirst, Rule::AsGiven, Rule::SharedFirst}) {
    runners.push_back({rule, {}, {}});
  }
  // The first rule has the first round to itself, which is all that a small or simple graph needs.
  size_t running = 1;
  for (uint64_t allowed = 1000 + 8 * graph.input_count();; allowed += allowed / 2, running = runners.size()) {
    std::atomic<uint64_t> limit{allowed};
    const size_t share = memory / running;
    effort.share(running, allowed > kSmallWork, "building the decision diagram", [&](size_t index, unsigned) {
      auto& [rule, attempt, failure] = runners[index];
      try {
        if (!attempt) attempt = std::make_unique<Attempt>(graph, order_variables(graph, rule), share, effort);
        attempt->run(limit, share);
      } catch (const Exhausted& exhausted) {
        failure = exhausted.resource;
        return attempt.reset();
      }
      // Those who have done more work than one who has finished can stop.
      for (uint64_t old = limit; attempt->done() && attempt->bdd.work() < old;) {
        limit.compare_exchange_weak(old, attempt->bdd.work());
      }
    });
    std::unique_ptr<Attempt> winner;
    for (Runner& runner : runners) {
      if (!runner.attempt || !runner.attempt->done()) continue;
      if (!winner || runner.attempt->bdd.work() < winner->bdd.work()) winner = std::move(runner.attempt);
    }
    if (winner) return winner;
    const auto failure = runners[0].failure;
    runners.erase(std::remove_if(runners.begin(), runners.end(), [](const Runner& runner) { return runner.failure; }),
                  runners.end());
    if (runners.empty()) throw Exhausted(*failure);
  }
}

}  // namespace failsight::boolean
