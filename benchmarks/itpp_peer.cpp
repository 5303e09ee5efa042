// The same work in IT++ calls, as a peer for the benchmarks. Prints one rate per run.
//   itpp_peer bcjr K FEEDBACK FORWARD METHOD   information bits a second; METHOD is map, logmap, table or siso
//   itpp_peer ldpc CHECKS ITERATIONS           frames a second; CHECKS is a file with a check and a bit on each line
//   itpp_peer cycle                            cycles a second of the `paper` scenario, then their BER
#include <itpp/itcomm.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <fstream>
#include <functional>
#include <string>

using namespace itpp;

// The best of several windows, as in timing.py.
static double calls_per_second(const std::function<void()>& work) {
    using clock = std::chrono::steady_clock;
    double best = 0;
    for (int window = 0; window < 10; ++window) {
        const auto start = clock::now();
        double seconds = 0;
        int calls = 0;
        for (; seconds < 0.05; ++calls) {
            work();
            seconds = std::chrono::duration<double>(clock::now() - start).count();
        }
        best = std::max(best, calls / seconds);
    }
    return best;
}

static double bcjr(int info_bits, int feedback, int forward, const std::string& method) {
    const int length = int2bits(feedback), steps = info_bits + length - 1;
    ivec generators(2);
    generators(0) = feedback;
    generators(1) = forward;
    Rec_Syst_Conv_Code code;
    code.set_generator_polynomials(generators, length);
    code.set_scaling_factor(1.0);
    SISO siso;
    siso.set_generators(generators, length);
    siso.set_map_metric("logMAP");
    vec systematic = 2 * randn(steps), both = 2 * randn(2 * steps), prior = zeros(steps), info, coded;
    mat parity = 2 * randn(steps, 1);
    return info_bits * calls_per_second([&] {
        if (method == "map") code.map_decode(systematic, parity, prior, info, true);
        else if (method == "siso") siso.rsc(coded, info, both, prior, true);
        else code.log_decode(systematic, parity, prior, info, true, method == "table" ? "TABLE" : "LOGMAP");
    });
}

// The file's first line has the numbers of checks and bits.
static double ldpc(const char* path, int iterations) {
    std::ifstream file(path);
    int checks, bits, check, bit;
    file >> checks >> bits;
    LDPC_Parity parity(checks, bits);
    while (file >> check >> bit) parity.set(check, bit, 1);
    LDPC_Code code(&parity);
    code.set_exit_conditions(iterations, true, false);
    const QLLRvec llrs = code.get_llrcalc().to_qllr(2 * randn(bits));
    QLLRvec posteriors;
    return calls_per_second([&] { code.bp_decode(llrs, posteriors); });
}

// DF relay, Algorithm 1, four iterations, 16-QAM, quasi-static fading. IT++'s LLRs are log P(0)/P(1).
class PaperCycle {
public:
    PaperCycle() : qam(16) {
        code.set_generator_polynomials(ivec("11 13"), 4);
        code.set_scaling_factor(1.0);
        for (auto& order : on_air) order = sort_index(randu(N));
        for (auto& order : at_relay) order = sort_index(randu(K));
    }

    void run() {
        bvec sent[2], mixed = zeros_b(K);
        vec llrs[3], prior[3], own[3];
        double pe = 0;
        for (int s = 0; s < 2; ++s) {
            sent[s] = randb(K);
            const cvec symbols = transmit(sent[s], s);
            llrs[s] = receive(symbols, 1.0, s);
            const bvec heard = decode(receive(symbols, RELAY_GAIN, s), zeros(K)) < 0.0;
            const double x = last_snr / 10;
            const double p = std::min(0.5, 0.75 * (6 * std::erfc(std::sqrt(6 * x)) + 40 * std::erfc(std::sqrt(8 * x))));
            pe += p - 2 * pe * p;
            for (int k = 0; k < K; ++k) mixed(k) += heard(at_relay[s](k));
        }
        llrs[2] = receive(transmit(mixed, 2), RELAY_GAIN, 2);
        const double trust = std::log((1 - pe) / std::max(pe, 1e-12));
        for (auto& p : prior) p = zeros(K);
        for (int iteration = 0; iteration < 4; ++iteration) {
            for (int node = 0; node < 3; ++node) own[node] = decode(llrs[node], prior[node]);
            for (int k = 0; k < K; ++k) {
                const int i = at_relay[0](k), j = at_relay[1](k);
                const double relayed = boxplus(own[2](k), trust);
                prior[0](i) = boxplus(own[1](j), relayed);
                prior[1](j) = boxplus(own[0](i), relayed);
                prior[2](k) = boxplus(boxplus(own[0](i), own[1](j)), trust);
            }
        }
        for (int s = 0; s < 2; ++s) errors.count(sent[s], (own[s] + prior[s]) < 0.0);
    }

    BERC errors;

private:
    static constexpr int K = 197, N = 400;
    const double N0 = inv_dB(-(12.9 + dB(2.0))), RELAY_GAIN = std::pow(0.5, -3.5);
    Rec_Syst_Conv_Code code;
    QAM qam;
    LLR_calc_unit unit;
    ivec on_air[3], at_relay[2];
    double last_snr = 0;

    double boxplus(double a, double b) { return unit.to_double(unit.Boxplus(unit.to_qllr(a), unit.to_qllr(b))); }

    cvec transmit(const bvec& bits, int node) {
        bvec tail, word(N);
        bmat parity;
        code.encode_tail(bits, tail, parity);
        const bvec ordered = concat(concat(bits, tail), parity.get_col(0));
        for (int n = 0; n < N; ++n) word(n) = ordered(on_air[node](n));
        return qam.modulate_bits(word);
    }

    vec receive(const cvec& symbols, double gain, int node) {
        const std::complex<double> h = std::sqrt(gain) * randn_c();
        last_snr = std::norm(h) / N0;
        const cvec samples = h * symbols + std::sqrt(N0) * randn_c(symbols.size());
        const vec soft = qam.demodulate_soft_bits(samples, h * ones_c(symbols.size()), N0, LOGMAP);
        vec ordered(N);
        for (int n = 0; n < N; ++n) ordered(on_air[node](n)) = std::clamp(soft(n), -14.0, 14.0);
        return ordered;
    }

    vec decode(const vec& llrs, const vec& prior) {
        vec extrinsic;
        code.map_decode(llrs.left(N / 2), mat(llrs.right(N / 2)), concat(prior, zeros(3)), extrinsic, true);
        vec own = extrinsic.left(K) + llrs.left(K);
        for (int k = 0; k < K; ++k) own(k) = std::clamp(own(k), -14.0, 14.0);
        return own;
    }
};

int main(int count, char** arguments) {
    RNG_reset(1);
    if (count == 6) {
        std::printf("%g\n", bcjr(std::stoi(arguments[2]), std::stoi(arguments[3], nullptr, 8),
                                 std::stoi(arguments[4], nullptr, 8), arguments[5]));
        return 0;
    }
    if (count == 4) {
        std::printf("%g\n", ldpc(arguments[2], std::stoi(arguments[3])));
        return 0;
    }
    PaperCycle cycle;
    const double rate = calls_per_second([&] { cycle.run(); });
    std::printf("%g %g\n", rate, cycle.errors.get_errorrate());
}
