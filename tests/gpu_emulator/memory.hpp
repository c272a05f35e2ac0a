// Memory that remembers who touched each cell. A race is found from that record, whichever order the threads ran in.
#pragma once
#include <cstdint>
#include <cstring>
#include <set>
#include <string>
#include <tuple>
#include <unordered_map>
#include <vector>

constexpr int WARP = 32;
constexpr int REGION_SHIFT = 40;  // regions lie so far apart that no overrun lands in another

using Findings = std::set<std::tuple<std::string, int, int>>;  // what happened, at which line, and the rival's line

struct Region {
    uint8_t* data;
    uint64_t size, cell_size;
};

// The barriers count those that the thread's program and its warp have passed.
struct Access {
    int program = -1, thread = 0, barriers = 0, warp_barriers = 0, line = 0;
};

enum Distance { SAME_THREAD, SAME_WARP, SAME_PROGRAM, OTHER_PROGRAM };

inline Distance distance(const Access& one, const Access& other) {
    if (one.program != other.program) return OTHER_PROGRAM;
    if (one.thread / WARP != other.thread / WARP) return SAME_PROGRAM;
    return one.thread != other.thread ? SAME_WARP : SAME_THREAD;
}

// Whether nothing makes `later` wait for `earlier`. Programs never wait for each other.
inline bool unordered(const Access& earlier, const Access& later) {
    if (earlier.program < 0) return false;
    switch (distance(earlier, later)) {
        case SAME_THREAD: return false;
        case SAME_WARP: return earlier.barriers == later.barriers && earlier.warp_barriers == later.warp_barriers;
        case SAME_PROGRAM: return earlier.barriers == later.barriers;
        default: return true;
    }
}

class Memory {
  public:
    Memory(std::string name, std::vector<Region> regions, Findings& findings)
        : name(name), regions(regions), findings(findings) {}

    uint64_t load(uint64_t address, int size, int alignment, const Access& access) {
        uint64_t value = 0;
        visit(address, size, alignment, access, [&](uint8_t* bytes, int offset, int count, Cell& cell) {
            check("read after write", cell.write, access);
            cell.reads[distance(cell.reads[SAME_THREAD], access)] = cell.reads[SAME_THREAD];
            cell.reads[SAME_THREAD] = access;
            std::memcpy(reinterpret_cast<uint8_t*>(&value) + offset, bytes, count);
        });
        return value;
    }

    void store(uint64_t address, int size, int alignment, const Access& access, uint64_t value) {
        visit(address, size, alignment, access, [&](uint8_t* bytes, int offset, int count, Cell& cell) {
            const uint8_t* part = reinterpret_cast<uint8_t*>(&value) + offset;
            // Triton lets several threads hold one value, and each may store it. Writing what is there does no harm.
            if (std::memcmp(bytes, part, count)) {
                check("write after write", cell.write, access);
                for (const Access& read : cell.reads) check("write after read", read, access);
            }
            cell.write = access;
            std::memcpy(bytes, part, count);
        });
    }

  private:
    struct Cell {
        Access write, reads[4];  // the last read, and for each distance the last that was followed from that far
    };

    std::string name;
    std::vector<Region> regions;
    Findings& findings;
    std::unordered_map<const uint8_t*, Cell> cells;

    void visit(uint64_t address, int size, int alignment, const Access& access, auto action) {
        uint64_t nth = address >> REGION_SHIFT, start = address - (nth << REGION_SHIFT);
        if (nth >= regions.size() || start + size > regions[nth].size) {
            findings.insert({"stray access to " + name, access.line, access.line});
        } else if (uintptr_t(regions[nth].data + start) % alignment) {
            findings.insert({"misaligned access to " + name, access.line, access.line});
        } else {
            int step = std::min<int>(size, regions[nth].cell_size);
            for (int offset = 0; offset < size; offset += step) {
                uint8_t* bytes = regions[nth].data + start + offset;
                action(bytes, offset, step, cells[bytes]);
            }
        }
    }

    void check(const char* order, const Access& earlier, const Access& later) {
        if (!unordered(earlier, later)) return;
        std::string rivals = earlier.program == later.program ? "threads" : "programs";
        findings.insert({"race between " + rivals + " in " + name + ": " + order, later.line, earlier.line});
    }
};
