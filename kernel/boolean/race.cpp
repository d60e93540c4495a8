#include "race.hpp"

#include <optional>

#include "ordering.hpp"

namespace failsight::boolean {
namespace {

// A rule joins the race once the leaders have done as much work as it costs to apply.
constexpr Rule kRules[] = {
    {Rule::LightFirst},
    {Rule::HeavyFirst},
    {Rule::SharedFirst},
    {Rule::AsGiven},
    {Rule::ArrangedWithGates, true, 1},
    {Rule::Arranged, false, 1},
    {Rule::Arranged, true, 8},
    {Rule::ArrangedWithGates, false, 8},
    {Rule::ArrangedWithGates, true, 40},
    {Rule::Arranged, false, 40},
    {Rule::Arranged, true, 200},
    {Rule::Arranged, false, 200},
};
// One leader for each core. The others get this fraction of a leader's work, in case the leaders meet a wall.
constexpr size_t kLeaders = 2;
constexpr uint64_t kHandicap = 12;
// An order that the caller suggests gets this multiple of a leader's work, up to a point. It often looks slow early on.
constexpr uint64_t kFavour = 16, kMaxFavouredWork = 64'000'000;
// Less work than this is not worth a thread.
constexpr uint64_t kSmallWork = 20'000;
// Once the memory has run out, further orders are tried only until this much work is lost in all: some seconds.
// A low limit on memory asks for a quick answer, and allows less.
constexpr uint64_t kMaxLostWork = 100'000'000, kLostWorkPerByte = 2;

struct Runner {
  explicit Runner(Rule given) : rule(given) {}

  const Rule rule;
  std::unique_ptr<Attempt> attempt;
  std::optional<Resource> failure;
  std::atomic<uint64_t> limit{0};
  size_t memory = 0;
  uint64_t work = 0;  // Outlasts a failed attempt.
};

class Race {
 public:
  Race(const Graph& graph, bool ordered, size_t memory, Effort& effort)
      : graph_(graph), memory_(memory), effort_(effort) {
    if (ordered) waiting_ = {{Rule::Numbered}, {Rule::Numbered, true}};
    if (!hubs(graph).empty()) waiting_.push_back({Rule::ByHubs});
    waiting_.insert(waiting_.end(), std::begin(kRules), std::end(kRules));
  }

  std::unique_ptr<Attempt> run() {
    // The first rule has the first round to itself, which is all that a small or simple graph needs.
    admit();
    for (uint64_t allowed = 1000 + 8 * graph_.input_count();;) {
      allot(allowed);
      effort_.share(runners_.size(), allowed > kSmallWork, "building the decision diagram",
                    [&](size_t index, unsigned) { advance(*runners_[index]); });
      if (auto attempt = winner()) return attempt;
      const Resource failure = runners_[0]->failure.value_or(Resource::Nodes);
      rank();
      if (runners_.empty()) {
        if (failure == Resource::Memory) return one_at_a_time();
        if (waiting_.empty() || waiting_[0].tries > 1) throw Exhausted(failure);
        admit();
      }
      allowed += allowed / 2;
      while (!waiting_.empty() && waiting_[0].cost(graph_.input_count()) <= allowed && 4 * held() < memory_) admit();
    }
  }

 private:
  // An order that was crowded out of the memory, or never let in, may fit when it has all of it. Without this, a higher
  // limit could fail where a lower one had happened to leave the right order running.
  std::unique_ptr<Attempt> one_at_a_time() {
    waiting_.insert(waiting_.begin(), crowded_out_.rbegin(), crowded_out_.rend());
    const uint64_t most = std::min(kMaxLostWork, kLostWorkPerByte * memory_);
    for (const Rule rule : waiting_) {
      lost_ += rule.cost(graph_.input_count());
      if (lost_ >= most) break;
      Runner runner(rule);
      runner.limit = most - lost_;
      runner.memory = memory_;
      advance(runner);
      if (runner.attempt && runner.attempt->done()) return std::move(runner.attempt);
      lost_ += runner.work;
    }
    throw Exhausted(Resource::Memory);
  }

  void admit() {
    runners_.push_back(std::make_unique<Runner>(waiting_[0]));
    waiting_.erase(waiting_.begin());
  }

  size_t bytes(const Runner& runner) const {
    return runner.attempt ? runner.attempt->bytes() : graph_.input_count() * Plan::kBytesPerStep;
  }

  size_t held() const {
    size_t total = 0;
    for (const auto& runner : runners_) total += bytes(*runner);
    return total;
  }

  // Sets each runner's work for a round, and shares out the free memory in proportion to what is new in that.
  void allot(uint64_t allowed) {
    double total = 0;
    std::vector<double> claims;
    for (size_t place = 0; place < runners_.size(); ++place) {
      Runner& runner = *runners_[place];
      uint64_t limit = place < kLeaders ? allowed : runner.attempt ? allowed / kHandicap : allowed / 3;
      if (runner.rule.method == Rule::Numbered && !runner.rule.reversed) {
        limit = std::max(limit, std::min(kFavour * allowed, kMaxFavouredWork));
      }
      runner.limit = limit;
      total += claims.emplace_back(static_cast<double>(limit - std::min(runner.work, limit) + allowed / 64));
    }
    const auto free = static_cast<double>(memory_ - std::min(memory_, held()));
    for (size_t place = 0; place < runners_.size(); ++place) {
      runners_[place]->memory =
          std::min(memory_, bytes(*runners_[place])) + static_cast<size_t>(claims[place] / total * free);
    }
  }

  void advance(Runner& runner) {
    try {
      if (!runner.attempt) {
        Plan plan(graph_, order_variables(graph_, runner.rule, effort_), runner.memory, effort_);
        runner.attempt = std::make_unique<Attempt>(std::move(plan), effort_);
      }
      runner.attempt->run(runner.limit, runner.memory);
    } catch (const Exhausted& exhausted) {
      runner.failure = exhausted.resource;
    }
    if (runner.attempt) runner.work = runner.attempt->bdd.work();
    if (runner.failure) return runner.attempt.reset();
    if (!runner.attempt->done()) return;
    // Those who have done more work than this one can no longer win.
    for (const auto& other : runners_) {
      for (uint64_t old = other->limit; runner.work < old && !other->limit.compare_exchange_weak(old, runner.work);) {
      }
    }
  }

  std::unique_ptr<Attempt> winner() {
    std::unique_ptr<Attempt> best;
    for (const auto& runner : runners_) {
      if (!runner->attempt || !runner->attempt->done()) continue;
      if (!best || runner->attempt->bdd.work() < best->bdd.work()) best = std::move(runner->attempt);
    }
    return best;
  }

  void drop(size_t place) {
    const Runner& runner = *runners_[place];
    const bool shared = !runner.failure || (runner.failure == Resource::Memory && runner.memory < memory_);
    if (shared) crowded_out_.push_back(runner.rule);
    lost_ += runner.work;
    runners_.erase(runners_.begin() + place);
  }

  // Being ahead is not transitive, as each pair is compared at its own amount of work, so this is no std::sort.
  void rank() {
    for (size_t place = runners_.size(); place-- > 0;) {
      if (runners_[place]->failure) drop(place);
    }
    for (size_t place = 0; place < runners_.size(); ++place) {
      for (size_t other = place + 1; other < runners_.size(); ++other) {
        if (runners_[other]->attempt->ahead_of(*runners_[place]->attempt)) std::swap(runners_[place], runners_[other]);
      }
    }
    while (runners_.size() > 1 && 3 * held() > memory_) drop(runners_.size() - 1);
  }

  const Graph& graph_;
  const size_t memory_;
  Effort& effort_;
  std::vector<Rule> waiting_, crowded_out_;
  uint64_t lost_ = 0;  // The work of the orders that have been given up.
  std::vector<std::unique_ptr<Runner>> runners_;
};

}  // namespace

std::unique_ptr<Attempt> race(const Graph& graph, bool ordered, size_t memory, Effort& effort) {
  return Race(graph, ordered, memory, effort).run();
}

}  // namespace failsight::boolean
