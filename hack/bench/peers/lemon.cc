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

struct Arc {
  enum Kind : int32_t { Pair, Spare, Unmet };
  int32_t from, to, capacity;
  Kind kind;
  int64_t cost;
};

template <typename T> bool read(std::istream &in, T &value) {
  return bool(in.read(reinterpret_cast<char *>(&value), sizeof value));
}

struct Network {
  Graph graph;
  Graph::NodeMap<int> supply{graph};
  Graph::ArcMap<int> capacity{graph};
  Graph::ArcMap<Cost> cost{graph};
  int64_t scale = 1;
  int pairs = 0;
  std::vector<Graph::Arc> unmet;

  explicit Network(std::istream &in) {
    int64_t nodes = 0, amount = 0;
    read(in, nodes);
    read(in, scale);
    for (int v = 0; v < nodes && read(in, amount); v++) supply[graph.addNode()] = amount;
    for (Arc a; read(in, a); pairs += a.kind == Arc::Pair) {
      const Graph::Arc arc = graph.addArc(graph.nodeFromId(a.from), graph.nodeFromId(a.to));
      capacity[arc] = a.capacity;
      cost[arc] = a.cost;
      if (a.kind == Arc::Unmet) unmet.push_back(arc);
    }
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
  for (int id = 0; solved && id < net.pairs; id++) {
    const Graph::Arc arc = net.graph.arcFromId(id);
    total += solver.flow(arc) * (net.cost[arc] / net.scale);
  }
  for (const Graph::Arc arc : net.unmet) shortfall += solved ? solver.flow(arc) : 0;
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
