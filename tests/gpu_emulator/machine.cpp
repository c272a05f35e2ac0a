// Runs a launch. Programs take turns; within one, each thread runs on until it needs its warp or its program.
#include <algorithm>
#include <span>
#include <stdexcept>

#include "arithmetic.hpp"
#include "memory.hpp"

namespace {

constexpr long MOST_STEPS = 200'000'000;  // of one thread between two meetings
enum Special { THREAD, LANE, PROGRAM, PROGRAMS = PROGRAM + 3 };  // as `SPECIAL` in ptx.py

struct Instruction {  // as in driver.py
    const char* name;
    Type writes, reads;
    int output, inputs[4], number, guard, guard_value, line;
};

// From SHUFFLE on, a thread must wait for others.
enum Action { WHOLE, REAL, LOAD, STORE, BRANCH, SHUFFLE, REDUCE, WARP_BARRIER, BARRIER, RETURN };

struct Step : Instruction {
    Action action;
    wholes::Rule whole_rule = nullptr;
    reals::Rule real_rule = nullptr;
    bool in_shared = false;
    std::string variant;
};

Step decode(const Instruction& instruction) {
    static const std::map<std::string, Action> actions = {
        {"ld.global", LOAD},    {"ld.shared", LOAD},        {"st.global", STORE},   {"st.shared", STORE},
        {"shfl.up", SHUFFLE},   {"shfl.down", SHUFFLE},     {"shfl.bfly", SHUFFLE}, {"shfl.idx", SHUFFLE},
        {"redux.add", REDUCE},  {"redux.min", REDUCE},      {"redux.max", REDUCE},  {"redux.and", REDUCE},
        {"redux.or", REDUCE},   {"bar.warp", WARP_BARRIER}, {"bar", BARRIER},       {"bra", BRANCH},
        {"ret", RETURN},
    };
    Step step{instruction};
    std::string name = instruction.name;
    if (actions.contains(name)) {
        step.action = actions.at(name);
        step.variant = name.substr(name.find('.') + 1);
        step.in_shared = step.variant == "shared";
    } else if (step.reads.kind == 'f' && reals::RULES.contains(name)) {
        step.action = REAL;
        step.real_rule = reals::RULES.at(name);
    } else if (step.reads.kind != 'f' && wholes::RULES.contains(name)) {
        step.action = WHOLE;
        step.whole_rule = wholes::RULES.at(name);
    } else {
        throw std::runtime_error("the emulator does not know the instruction " + name);
    }
    return step;
}

struct Thread {
    std::vector<Bits> registers;
    int next = 0;
    Access access;

    Bits input(const Step& step, int nth) const { return registers[step.inputs[nth]]; }
};

// The lane whose value `lane` receives. The third input splits the warp into groups, and bounds the lanes.
int shuffle_source(const Step& step, const Thread& thread, int lane) {
    int by = thread.input(step, 1) & 31, limits = thread.input(step, 2), group = limits >> 8 & 31;
    int first = lane & group, bound = first | (limits & 31 & ~group);
    if (step.variant == "up") return lane - by >= bound ? lane - by : lane;
    int source = step.variant == "down" ? lane + by : step.variant == "bfly" ? lane ^ by : first | (by & ~group);
    return source <= bound ? source : lane;
}

Bits reduce(const Step& step, std::span<Thread> warp) {
    if (uint32_t(warp[0].input(step, 1)) != UINT32_MAX) throw std::runtime_error("the emulator reduces whole warps");
    wholes::Rule combine = wholes::RULES.at(step.variant);
    Whole total = step.reads.whole(warp[0].input(step, 0));
    for (const Thread& thread : warp.subspan(1)) total = combine({total, step.reads.whole(thread.input(step, 0))});
    return step.writes.from_whole(total);
}

struct Program {
    const std::vector<Step>& steps;
    Memory &global, &shared;

    void run(std::span<Thread> threads) {
        do {
            for (size_t first = 0; first < threads.size(); first += WARP) run_warp(threads.subspan(first, WARP));
            for (Thread& thread : threads) thread.access.barriers++;
        } while (meeting(threads).action != RETURN);
    }

    // Up to the next barrier of the whole program, or the end.
    void run_warp(std::span<Thread> warp) {
        while (true) {
            for (Thread& thread : warp) run_thread(thread);
            const Step& step = meeting(warp);
            if (step.action >= BARRIER) return;
            if (step.action == WARP_BARRIER) {
                for (Thread& thread : warp) thread.access.warp_barriers++;
                continue;
            }
            Bits received[WARP];
            if (step.action == REDUCE) std::fill_n(received, WARP, reduce(step, warp));
            for (int lane = 0; step.action == SHUFFLE && lane < WARP; lane++)
                received[lane] = warp[shuffle_source(step, warp[lane], lane)].input(step, 0);
            for (int lane = 0; lane < WARP; lane++) warp[lane].registers[step.output] = received[lane];
        }
    }

    // The instruction at which all these threads wait.
    const Step& meeting(std::span<Thread> threads) const {
        for (const Thread& thread : threads)
            if (thread.next != threads[0].next) throw std::runtime_error("threads wait at different places");
        return steps[threads[0].next - 1];
    }

    void run_thread(Thread& thread) {
        for (long count = 0; count < MOST_STEPS; count++) {
            const Step& step = steps[thread.next++];
            if (int(thread.registers[step.guard] & 1) != step.guard_value) continue;
            if (step.action >= SHUFFLE) return;
            if (step.action == BRANCH) thread.next = step.number;
            else thread.registers[step.output] = execute(step, thread);
        }
        throw std::runtime_error("a thread does not end");
    }

    Bits execute(const Step& step, Thread& thread) {
        auto whole = [&](int nth) { return step.reads.whole(thread.input(step, nth)); };
        auto real = [&](int nth) { return step.reads.real(thread.input(step, nth)); };
        if (step.action == WHOLE)
            return step.writes.from_whole(step.whole_rule({whole(0), whole(1), whole(2), whole(3), step.reads}));
        if (step.action == REAL) return step.writes.from_real(step.real_rule({real(0), real(1), real(2)}));

        Memory& memory = step.in_shared ? shared : global;
        Bits address = (thread.input(step, 0) + thread.input(step, 1)) & (step.in_shared ? UINT32_MAX : UINT64_MAX);
        int size = step.reads.bits / 8;
        thread.access.line = step.line;
        if (step.action == LOAD) return step.writes.from_whole(memory.load(address, size, step.number, thread.access));
        memory.store(address, size, step.number, thread.access, thread.input(step, 2));
        return 0;
    }
};

void run_grid(const std::vector<Step>& steps, std::span<Thread> threads, const int* grid, Memory& global,
              size_t shared_size, Findings& findings) {
    for (int program = 0; program < grid[0] * grid[1] * grid[2]; program++) {
        const int place[] = {program % grid[0], program / grid[0] % grid[1], program / grid[0] / grid[1]};
        for (int nth = 0; nth < int(threads.size()); nth++) {
            Thread& thread = threads[nth];
            thread.next = 0;
            thread.access = {program, nth};
            thread.registers[THREAD] = nth;
            thread.registers[LANE] = nth % WARP;
            std::copy_n(place, 3, &thread.registers[PROGRAM]);
            std::copy_n(grid, 3, &thread.registers[PROGRAMS]);
        }
        std::vector<uint8_t> bytes(shared_size, 0xAB);
        Memory shared("shared memory", {{bytes.data(), shared_size, 1}}, findings);
        Program{steps, global, shared}.run(threads);
    }
}

}  // namespace

extern "C" void launch(const Instruction* instructions, int instruction_count, const Bits* values, int value_count,
                       const Region* regions, int region_count, const int* grid, int warps, int shared_size,
                       void (*report)(const char* what, int line, int rival_line)) {
    Findings findings;
    try {
        std::vector<Step> steps;
        for (const Instruction& instruction : std::span(instructions, instruction_count))
            steps.push_back(decode(instruction));
        std::vector<Thread> threads(warps * WARP, Thread{{values, values + value_count}});
        Memory global("global memory", {regions, regions + region_count}, findings);
        run_grid(steps, threads, grid, global, shared_size, findings);
    } catch (const std::runtime_error& error) {
        findings.insert({error.what(), 0, 0});
    }
    for (const auto& [what, line, rival_line] : findings) report(what.c_str(), line, rival_line);
}
