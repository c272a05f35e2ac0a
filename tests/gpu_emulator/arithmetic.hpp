// What the instructions compute that involve one thread and no memory.
#pragma once
#include <bit>
#include <cmath>
#include <cstdint>
#include <map>
#include <string>

using Bits = uint64_t;  // a register
using Whole = __int128;  // holds every signed and unsigned value, so one rule serves all widths

struct Type {
    char kind;  // b, u, s or f, as in PTX; a predicate is one bit
    int bits;

    Whole whole(Bits value) const {
        Bits high = value << (64 - bits);
        return kind == 's' ? Whole(int64_t(high) >> (64 - bits)) : Whole(high >> (64 - bits));
    }
    double real(Bits value) const {
        return bits == 64 ? std::bit_cast<double>(value) : std::bit_cast<float>(uint32_t(value));
    }
    Bits from_real(double value) const {
        if (kind == 'f') return bits == 64 ? std::bit_cast<Bits>(value) : std::bit_cast<uint32_t>(float(value));
        Whole past = Whole(1) << (bits - (kind == 's')), least = kind == 's' ? -past : 0;
        return std::isnan(value) ? 0 : value >= double(past) ? past - 1 : value <= double(least) ? least : Whole(value);
    }
    Bits from_whole(Whole value) const { return kind == 'f' ? from_real(double(value)) : Bits(whole(value)); }
};

struct Wholes { Whole a, b, c, d; Type type; };
struct Reals { double a, b, c; };

inline Whole low_bits(Whole count) { return (Whole(1) << count) - 1; }

inline Whole permute_bytes(const Wholes& x) {
    Whole picked = 0;
    for (int place = 0; place < 4; place++) {
        int choice = x.c >> 4 * place & 15, byte = (x.b << 32 | x.a) >> 8 * (choice & 7) & 255;
        picked |= Whole(choice & 8 ? (byte >> 7) * 255 : byte) << 8 * place;
    }
    return picked;
}

#define RULE(name, value) {name, [](const auto& x) -> Result { return value; }}

namespace wholes {
using Result = Whole;
using Rule = Result (*)(const Wholes&);
const std::map<std::string, Rule> RULES = {
    RULE("mov", x.a),
    RULE("cvt", x.a),
    RULE("selp", x.c & 1 ? x.a : x.b),
    RULE("add", x.a + x.b),
    RULE("sub", x.a - x.b),
    RULE("mul", x.a * x.b),
    RULE("mul.hi", x.a * x.b >> x.type.bits),
    RULE("mad", x.a * x.b + x.c),
    RULE("div", x.b ? x.a / x.b : -1),
    RULE("rem", x.b ? x.a % x.b : -1),
    RULE("neg", -x.a),
    RULE("abs", x.a < 0 ? -x.a : x.a),
    RULE("min", std::min(x.a, x.b)),
    RULE("max", std::max(x.a, x.b)),
    RULE("and", x.a & x.b),
    RULE("or", x.a | x.b),
    RULE("xor", x.a ^ x.b),
    RULE("not", ~x.a),
    RULE("shl", x.a << std::min<uint32_t>(x.b, 64)),
    RULE("shr", x.a >> std::min<uint32_t>(x.b, 64)),
    RULE("shf.l.wrap", (x.b << 32 | x.a) << (x.c & 31) >> 32),
    RULE("shf.r.wrap", (x.b << 32 | x.a) >> (x.c & 31)),
    RULE("bfe", (Type{x.type.kind, int(x.c)}.whole(x.a >> x.b))),
    RULE("bfi", (x.b & ~(low_bits(x.d) << x.c)) | (x.a & low_bits(x.d)) << x.c),
    RULE("prmt", permute_bytes(x)),
    RULE("popc", std::popcount(Bits(x.a))),
    RULE("clz", x.type.bits - int(std::bit_width(Bits(x.a)))),
    RULE("setp.eq", x.a == x.b),
    RULE("setp.ne", x.a != x.b),
    RULE("setp.lt", x.a < x.b),
    RULE("setp.le", x.a <= x.b),
    RULE("setp.gt", x.a > x.b),
    RULE("setp.ge", x.a >= x.b),
};
}  // namespace wholes

namespace reals {
using Result = double;
using Rule = Result (*)(const Reals&);
const std::map<std::string, Rule> RULES = {
    RULE("cvt", x.a),
    RULE("cvt.rzi", std::trunc(x.a)),
    RULE("cvt.rmi", std::floor(x.a)),
    RULE("cvt.rpi", std::ceil(x.a)),
    RULE("cvt.rni", std::nearbyint(x.a)),
    RULE("add", x.a + x.b),
    RULE("sub", x.a - x.b),
    RULE("mul", x.a * x.b),
    RULE("fma", std::fma(x.a, x.b, x.c)),
    RULE("div", x.a / x.b),
    RULE("div.full", x.a / x.b),
    RULE("rcp", 1 / x.a),
    RULE("rcp.approx", 1 / x.a),
    RULE("sqrt", std::sqrt(x.a)),
    RULE("sqrt.approx", std::sqrt(x.a)),
    RULE("ex2.approx", std::exp2(x.a)),
    RULE("neg", -x.a),
    RULE("abs", std::fabs(x.a)),
    RULE("min", std::fmin(x.a, x.b)),
    RULE("max", std::fmax(x.a, x.b)),
    RULE("setp.eq", x.a == x.b),
    RULE("setp.ne", x.a < x.b || x.a > x.b),
    RULE("setp.lt", x.a < x.b),
    RULE("setp.le", x.a <= x.b),
    RULE("setp.gt", x.a > x.b),
    RULE("setp.ge", x.a >= x.b),
    // These also hold if a value is NaN.
    RULE("setp.equ", !(x.a < x.b || x.a > x.b)),
    RULE("setp.neu", x.a != x.b),
    RULE("setp.ltu", !(x.a >= x.b)),
    RULE("setp.leu", !(x.a > x.b)),
    RULE("setp.gtu", !(x.a <= x.b)),
    RULE("setp.geu", !(x.a < x.b)),
    RULE("setp.nan", std::isunordered(x.a, x.b)),
    RULE("setp.num", !std::isunordered(x.a, x.b)),
};
}  // namespace reals
