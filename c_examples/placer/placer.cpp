// A recursive min-cut placer, with the terminal propagation of Dunlop and Kernighan (1985).
//
//     placer DESIGN.aux [OUT.pl]
//
// It cuts each region in two along its longer side, a level at a time, until a region holds one cell.
// Terminals stay where DESIGN.pl has them. It prints the half-perimeter wire length after each level.

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <iostream>
#include <memory>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include <netkerf.h>

namespace {

// Calls a netkerf function, and throws its error.
template <typename Function, typename... Arguments>
void call(Function function, Arguments... arguments) {
    netkerf_error_t *error = nullptr;
    if (function(arguments..., &error) == NETKERF_OK) return;
    std::runtime_error failure(netkerf_error_message(error));
    netkerf_error_free(error);
    throw failure;
}

template <typename Handle>
using Owned = std::unique_ptr<Handle, void (*)(Handle *)>;

// Calls a function that makes a handle, which `release` frees.
template <typename Handle, typename Function, typename... Arguments>
Owned<Handle> make(void (*release)(Handle *), Function function, Arguments... arguments) {
    Handle *handle = nullptr;
    call(function, arguments..., &handle);
    return Owned<Handle>(handle, release);
}

// Calls a function that lends an array, and copies it.
template <typename Item, typename Function, typename... Arguments>
std::vector<Item> list(Function function, Arguments... arguments) {
    const Item *items = nullptr;
    int32_t count = 0;
    call(function, arguments..., &items, &count);
    return std::vector<Item>(items, items + count);
}

using Point = std::array<double, 2>;

struct Cell {
    std::string name;
    int64_t area;
    std::vector<int32_t> nets;
    Point at;
    bool fixed;
};

struct Region {
    Point low, high;
    std::vector<int32_t> cells;
};

class Placer {
  public:
    explicit Placer(const std::string &path)
        : context_(make(netkerf_context_free, netkerf_context_new, 0)),
          options_(make(netkerf_options_free, netkerf_options_new)) {
        call(netkerf_options_set, options_.get(), "k", "2");
        call(netkerf_options_set, options_.get(), "epsilon", "0.1");
        // A region of a few unequal cells may have no balanced cut.
        call(netkerf_options_set, options_.get(), "allow-imbalance", "true");

        const char *file = path.c_str();
        auto design = make(netkerf_design_free, netkerf_read_design, context_.get(), nullptr, 1, &file);
        read_circuit(design.get());
        read_terminals(design.get(), path.substr(0, path.rfind('.')) + ".pl");
    }

    void place() {
        std::vector<Region> level;
        settle(die(), level);
        for (int depth = 1; !level.empty(); depth++) {
            std::vector<Region> next;
            for (const Region &region : level) split(region, next);
            level.swap(next);
            std::cout << "level " << depth << ": " << wire_length() << "\n";
        }
        std::cout << "wire length " << wire_length() << "\n";
    }

    void write(const std::string &path) const {
        std::ofstream out(path);
        out << "UCLA pl 1.0\n";
        for (const Cell &cell : cells_)
            out << cell.name << " " << cell.at[0] << " " << cell.at[1] << " : N\n";
        if (!out.flush()) throw std::runtime_error("cannot write " + path);
    }

  private:
    void read_circuit(const netkerf_design_t *design) {
        int32_t cell_count = 0, net_count = 0;
        call(netkerf_design_cell_count, design, &cell_count);
        call(netkerf_design_net_count, design, &net_count);
        for (int32_t cell = 0; cell < cell_count; cell++) {
            const char *name = nullptr;
            call(netkerf_design_cell_name, design, cell, &name);
            int64_t area = list<int64_t>(netkerf_design_cell_weights, design, cell)[0];
            cells_.push_back({name, area, list<int32_t>(netkerf_design_cell_nets, design, cell), {}, false});
        }
        for (int32_t net = 0; net < net_count; net++)
            nets_.push_back(list<int32_t>(netkerf_design_net_cells, design, net));
        local_.assign(cells_.size(), -1);
    }

    // netkerf gives a terminal as a cell of no weight.
    void read_terminals(const netkerf_design_t *design, const std::string &path) {
        std::ifstream in(path);
        for (std::string line, name; std::getline(in, line);) {
            std::istringstream words(line);
            Point at;
            int32_t cell = -1;
            if (words >> name >> at[0] >> at[1]) call(netkerf_design_find_cell, design, name.c_str(), &cell);
            if (cell < 0 || cells_[cell].area > 0) continue;
            cells_[cell].at = at;
            cells_[cell].fixed = true;
        }
    }

    // The box round the terminals, or else a square of the cells' area.
    Region die() const {
        Region die{{{HUGE_VAL, HUGE_VAL}}, {{-HUGE_VAL, -HUGE_VAL}}, {}};
        double area = 0;
        for (size_t cell = 0; cell < cells_.size(); cell++) {
            area += cells_[cell].area;
            if (cells_[cell].fixed)
                include(die, cells_[cell].at);
            else
                die.cells.push_back(cell);
        }
        if (die.low[0] < die.high[0] && die.low[1] < die.high[1]) return die;
        return {{{0, 0}}, {{std::sqrt(area), std::sqrt(area)}}, die.cells};
    }

    static void include(Region &box, const Point &at) {
        for (int axis : {0, 1}) {
            box.low[axis] = std::min(box.low[axis], at[axis]);
            box.high[axis] = std::max(box.high[axis], at[axis]);
        }
    }

    // Moves the region's cells to its centre, and queues it if it can be cut again.
    void settle(const Region &region, std::vector<Region> &queue) {
        for (int32_t cell : region.cells)
            for (int axis : {0, 1}) cells_[cell].at[axis] = (region.low[axis] + region.high[axis]) / 2;
        if (region.cells.size() > 1) queue.push_back(region);
    }

    void split(const Region &region, std::vector<Region> &queue) {
        int axis = region.high[1] - region.low[1] > region.high[0] - region.low[0];
        std::vector<int32_t> sides = bisect(region, axis);
        Region halves[2] = {{region.low, region.high, {}}, {region.low, region.high, {}}};
        double areas[2] = {0, 0};
        for (size_t i = 0; i < region.cells.size(); i++) {
            halves[sides[i]].cells.push_back(region.cells[i]);
            areas[sides[i]] += std::max<int64_t>(cells_[region.cells[i]].area, 1);
        }
        if (halves[0].cells.empty() || halves[1].cells.empty()) return;
        // The line goes where both halves are equally full.
        double length = (region.high[axis] - region.low[axis]) * areas[0] / (areas[0] + areas[1]);
        halves[0].high[axis] = halves[1].low[axis] = region.low[axis] + length;
        for (const Region &half : halves) settle(half, queue);
    }

    // Each cell's side. Two fixed cells of no weight stand for all that lies outside, on either side.
    std::vector<int32_t> bisect(const Region &region, int axis) {
        const int32_t count = region.cells.size();
        std::vector<int32_t> nets, starts{0}, pins, fixed(count, -1);
        std::vector<int64_t> areas;
        for (int32_t i = 0; i < count; i++) {
            const Cell &cell = cells_[region.cells[i]];
            local_[region.cells[i]] = i;
            areas.push_back(std::max<int64_t>(cell.area, 1));
            nets.insert(nets.end(), cell.nets.begin(), cell.nets.end());
        }
        areas.insert(areas.end(), {0, 0});
        fixed.insert(fixed.end(), {0, 1});
        std::sort(nets.begin(), nets.end());
        nets.erase(std::unique(nets.begin(), nets.end()), nets.end());

        // A pin outside that is near the line pulls neither way.
        double middle = (region.low[axis] + region.high[axis]) / 2;
        double near = (region.high[axis] - region.low[axis]) / 6;
        for (int32_t net : nets) {
            for (int32_t cell : nets_[net]) {
                double offset = cells_[cell].at[axis] - middle;
                if (local_[cell] >= 0)
                    pins.push_back(local_[cell]);
                else if (std::abs(offset) > near)
                    pins.push_back(count + (offset > 0));
            }
            starts.push_back(pins.size());
        }
        for (int32_t cell : region.cells) local_[cell] = -1;

        auto design = make(netkerf_design_free, netkerf_design_from_csr, count + 2, int32_t(nets.size()),
                           starts.data(), pins.data(), 1, areas.data(), nullptr);
        call(netkerf_options_set_fixed, options_.get(), count + 2, fixed.data());
        auto partition =
            make(netkerf_partition_free, netkerf_partition, context_.get(), options_.get(), design.get());
        return list<int32_t>(netkerf_partition_blocks, partition.get());
    }

    double wire_length() const {
        double total = 0;
        for (const auto &net : nets_) {
            if (net.empty()) continue;
            Region box{cells_[net[0]].at, cells_[net[0]].at, {}};
            for (int32_t cell : net) include(box, cells_[cell].at);
            total += box.high[0] - box.low[0] + box.high[1] - box.low[1];
        }
        return total;
    }

    // One context and one set of options serve every cut.
    Owned<netkerf_context_t> context_;
    Owned<netkerf_options_t> options_;
    std::vector<Cell> cells_;
    std::vector<std::vector<int32_t>> nets_;
    // Each cell's number in the region that is being cut, or -1.
    std::vector<int32_t> local_;
};

}  // namespace

int main(int argc, char **argv) {
    if (argc < 2 || argc > 3) {
        std::cerr << "usage: " << argv[0] << " DESIGN.aux [OUT.pl]\n";
        return 2;
    }
    try {
        Placer placer(argv[1]);
        placer.place();
        if (argc == 3) placer.write(argv[2]);
    } catch (const std::exception &failure) {
        std::cerr << failure.what() << "\n";
        return 1;
    }
    return 0;
}
