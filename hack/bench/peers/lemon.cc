// Solves a benchmark problem with LEMON: lemon simplex|scaling FILE.
// ../peerinput.go describes the file, and ../peers.go the line printed.

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

#include <lemon/cost_scaling.h>
#include <lemon/network_simplex.h>
#include <lemon/smart_graph.h>

namespace {

using Graph = lemon::SmartDigraph;
using Cost = long long;

struct Side {
  int32_t count, demand, capacity;
};

struct Header {
  Side left, right;
  int32_t bestEffort, groups;
};

struct Group {
  int32_t demand, capacity;
};

struct Pair {
  int32_t left, right;
  int64_t cost;
};

// Network is the smallest flow network for the problem. Demands are supplies at
// the points and groups, so there are no lower bounds. One hub lends and takes back spare
// capacity, and has no arc to a point that has none. A one-to-one problem is
// thus a plain transportation problem.
struct Network {
  Graph graph;
  Graph::NodeMap<int> supply{graph};
  Graph::ArcMap<int> capacity{graph};
  Graph::ArcMap<Cost> cost{graph};
  // Arcs are numbered in this order: pairs, spare capacity, unmet demand.
  int pairs = 0, firstUnmet = 0;

  explicit Network(std::istream &in) {
    Header h;
    in.read(reinterpret_cast<char *>(&h), sizeof h);
    const int points = h.left.count + h.right.count, hub = points;
    for (int v = 0; v < points; v++) {
      supply[graph.addNode()] = v < h.left.count ? h.left.demand : -h.right.demand;
    }
    supply[graph.addNode()] = h.right.count * h.right.demand - h.left.count * h.left.demand;

    std::vector<Group> groups(h.groups);
    for (Group &g : groups) {
      in.read(reinterpret_cast<char *>(&g), sizeof g);
      supply[graph.addNode()] = -g.demand;
      supply[graph.nodeFromId(hub)] += g.demand;
    }

    Cost largest = 0;
    for (Pair p; in.read(reinterpret_cast<char *>(&p), sizeof p); pairs++) {
      addArc(p.left, h.left.count + p.right, 1, p.cost);
      largest = std::max<Cost>(largest, std::abs(p.cost));
    }

    const int leftSpare = std::min(h.left.capacity, h.right.count) - h.left.demand;
    const int rightSpare = std::min(h.right.capacity, h.left.count) - h.right.demand;
    for (int v = 0; v < h.left.count; v++) addArc(hub, v, leftSpare, 0);
    for (int v = h.left.count; v < points; v++) {
      addArc(v, h.groups ? hub + 1 + (v - h.left.count) % h.groups : hub, rightSpare, 0);
    }
    for (int g = 0; g < h.groups; g++) {
      addArc(hub + 1 + g, hub, std::min(groups[g].capacity, pairs) - groups[g].demand, 0);
    }

    firstUnmet = graph.arcNum();
    if (h.bestEffort) {
      // Unmet demand costs more than any alternating path can save.
      const Cost penalty = (2 * std::min(h.left.count, h.right.count) + 1) * largest + 1;
      for (int v = 0; v < h.left.count; v++) addArc(v, hub, h.left.demand, penalty);
      for (int v = h.left.count; v < points; v++) addArc(hub, v, h.right.demand, penalty);
      for (int g = 0; g < h.groups; g++) addArc(hub, hub + 1 + g, groups[g].demand, penalty);
    }
  }

  void addArc(int from, int to, int room, Cost price) {
    if (room <= 0) return;
    const Graph::Arc arc = graph.addArc(graph.nodeFromId(from), graph.nodeFromId(to));
    capacity[arc] = room;
    cost[arc] = price;
  }
};

template <typename Solver> void solve(const Network &net) {
  Solver solver(net.graph);
  solver.upperMap(net.capacity).costMap(net.cost).supplyMap(net.supply);

  const auto wallStart = std::chrono::steady_clock::now();
  const std::clock_t cpuStart = std::clock();
  const bool solved = solver.run() == Solver::OPTIMAL;
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - wallStart;
  const double cpu = double(std::clock() - cpuStart) / CLOCKS_PER_SEC;

  Cost total = 0, shortfall = 0;
  for (int id = 0; solved && id < net.graph.arcNum(); id++) {
    const Graph::Arc arc = net.graph.arcFromId(id);
    if (id < net.pairs) total += solver.flow(arc) * net.cost[arc];
    if (id >= net.firstUnmet) shortfall += solver.flow(arc);
  }
  std::cout << std::boolalpha << "{\"wall\":" << wall.count() << ",\"cpu\":" << cpu
            << ",\"infeasible\":" << !solved << ",\"cost\":" << total
            << ",\"shortfall\":" << shortfall << "}\n";
}

} // namespace

int main(int argc, char **argv) {
  const std::string method = argc == 3 ? argv[1] : "";
  if (method != "simplex" && method != "scaling") {
    std::cerr << "usage: lemon simplex|scaling FILE\n";
    return 2;
  }
  std::ifstream in(argv[2], std::ios::binary);
  if (!in) {
    std::cerr << "cannot open " << argv[2] << "\n";
    return 1;
  }
  const Network net(in);
  if (method == "simplex") {
    solve<lemon::NetworkSimplex<Graph, int, Cost>>(net);
  } else {
    solve<lemon::CostScaling<Graph, int, Cost>>(net);
  }
}
