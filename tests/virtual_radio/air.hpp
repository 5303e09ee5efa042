// The air that virtual radios share: a folder with a mapped file for each transmitter.
// True time is in seconds since the whole second that the folder's file `epoch` names.
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <complex>
#include <fstream>
#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>

using Sample = std::complex<float>;
using Tick = long long;  // a count of one radio's samples since the epoch

constexpr int NODES = 8, PORTS = 2 * NODES;  // a radio's second channel has its number plus NODES
constexpr int TAPS = 10, PHASES = 512;

// A windowed sinc for each fraction of a sample.
inline const std::array<float, TAPS> &taps_for(double fraction) {
    static const auto bank = [] {
        std::vector<std::array<float, TAPS>> rows(PHASES + 1);
        for (int phase = 0; phase <= PHASES; phase++)
            for (int tap = 0; tap < TAPS; tap++) {
                const double t = tap - (TAPS / 2 - 1) - double(phase) / PHASES, edge = 2 * t / TAPS;
                const double window = std::cyl_bessel_i(0, 4.5 * std::sqrt(1 - edge * edge)) / std::cyl_bessel_i(0, 4.5);
                rows[phase][tap] = window * (t ? std::sin(M_PI * t) / (M_PI * t) : 1);
            }
        return rows;
    }();
    return bank[int(fraction * PHASES + 0.5)];
}

// What one channel of a radio sends, by its own ticks. An entry that still holds an older tick is silence.
struct Transmission {
    static constexpr Tick RING = 1 << 20;

    double rate, carrier, amplitude;  // as they truly are, with the oscillator's error
    struct {
        Tick tick;
        Sample value;
    } ring[RING];

    void write(Tick tick, Sample value) { ring[tick % RING] = {tick, value}; }

    Sample at(Tick tick) const { return tick > 0 && ring[tick % RING].tick == tick ? ring[tick % RING].value : 0; }
};

class Air {
public:
    Air(const std::string &folder, int node) : _log(folder + "/" + std::to_string(node) + ".log", std::ios::app) {
        if (!(std::ifstream(folder + "/epoch") >> epoch)) throw std::runtime_error("no air in " + folder);
        for (int other = 0; other < PORTS; other++) {
            const int file = open((folder + "/" + std::to_string(other) + ".air").c_str(), O_RDWR | O_CREAT, 0600);
            if (ftruncate(file, sizeof(Transmission))) throw std::runtime_error("cannot write in " + folder);
            from[other] = (Transmission *)mmap(0, sizeof(Transmission), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
            close(file);
        }
    }

    double now() const {
        const auto since_1970 = std::chrono::system_clock::now().time_since_epoch();
        return std::chrono::duration<double>(since_1970 - std::chrono::seconds(epoch)).count();
    }

    // One line of what really happened: the true time, the event, and its value.
    void log(const std::string &event, double value = 0) {
        const std::lock_guard lock(_logging);
        _log << std::to_string(now()) << " " << event << " " << std::to_string(value) << std::endl;
    }

    // Adds what `sender` sent to the samples of a receiver that is tuned to `carrier`.
    void add(int sender, double start, double rate, double carrier, Sample gain, Sample *samples, size_t count) const {
        const Transmission &sent = *from[sender];
        const double offset = sent.carrier - carrier;
        if (!sent.rate || std::abs(offset) > rate / 2) return;
        const Tick first = Tick(start * sent.rate);
        std::vector<Sample> span(count * sent.rate / rate + TAPS + 2);
        for (size_t n = 0; n < span.size(); n++) span[n] = sent.at(first + n - (TAPS / 2 - 1));
        if (std::all_of(span.begin(), span.end(), [](Sample own) { return own == 0.f; })) return;
        auto phasor = std::polar(sent.amplitude, 2 * M_PI * std::fmod(offset * start, 1)) * std::complex<double>(gain);
        const auto step = std::polar(1.0, 2 * M_PI * offset / rate);
        for (size_t n = 0; n < count; n++, phasor *= step) {
            const double position = start * sent.rate - first + n * (sent.rate / rate);
            const auto &taps = taps_for(position - int(position));
            Sample sum = 0;
            for (int tap = 0; tap < TAPS; tap++) sum += taps[tap] * span[int(position) + tap];
            samples[n] += sum * Sample(phasor);
        }
    }

    long long epoch;
    Transmission *from[PORTS];

private:
    std::ofstream _log;
    std::mutex _logging;
};
