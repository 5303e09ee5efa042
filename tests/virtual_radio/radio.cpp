// A SoapySDR plug-in that streams like a USRP, a Pluto or an RTL-SDR: paced by the wall clock, through finite buffers.
#include <SoapySDR/Registry.hpp>
#include <deque>
#include <map>
#include <random>
#include <thread>
#include <utility>

#include "settings.hpp"

constexpr size_t PACKET = 2040;
constexpr double POLL_SECONDS = 0.002;

static void nap(double seconds) { std::this_thread::sleep_for(std::chrono::duration<double>(seconds)); }
static float amplitude(double db) { return std::pow(10, db / 20); }

class VirtualRadio : public Settings {
public:
    explicit VirtualRadio(const Kwargs &arguments) : Settings(arguments), _random(_node), _noise(1 << 18) {
        std::normal_distribution<float> normal(0, std::sqrt(0.5));
        for (Sample &sample : _noise) sample = {normal(_random), normal(_random)};
    }

    SoapySDR::Stream *setupStream(int direction, const std::string &format, const std::vector<size_t> &channels,
                                  const Kwargs &) override {
        if (format != "CF32") throw std::runtime_error("the virtual radio has only CF32");
        _chains[direction].channels = channels.empty() ? std::vector<size_t>{0} : channels;
        if (direction == TX && is("rtlsdr")) throw std::runtime_error("it has no transmitter");
        if (_chains[RX].channels.size() + _chains[TX].channels.size() == 3)
            throw std::runtime_error("it cannot have two channels one way and one the other");
        return (SoapySDR::Stream *)&_chains[direction];
    }
    size_t getStreamMTU(SoapySDR::Stream *) const override { return is("rtlsdr") || is("hackrf") ? 16384 : is("pluto") ? plutos_buffer() : PACKET; }

    int activateStream(SoapySDR::Stream *stream, int, long long, size_t) override {
        if ((Chain *)stream == &_chains[RX]) {
            _is_receiving = true;
            _next_received = tick_now(RX);
            _started = _lost_at = _air.now();
            _air.log("start");
        }
        return 0;
    }
    int deactivateStream(SoapySDR::Stream *stream, int, long long) override {
        if ((Chain *)stream == &_chains[RX]) _is_receiving = false;
        return 0;
    }

    void setGain(int direction, size_t channel, const std::string &name, double gain) override {
        Settings::setGain(direction, channel, name, gain);
        if (direction == TX) port(channel).amplitude = amplitude(_chains[TX].gains[channel] - 50);
    }

    int readStream(SoapySDR::Stream *stream, void *const *buffers, size_t most, int &flags, long long &time,
                   long timeout_us) override {
        if (!_is_receiving) return SOAPY_SDR_TIMEOUT;
        if (has_died("rx")) return death(timeout_us);
        const size_t count = std::min(most, getStreamMTU(stream));
        const double backlog = (tick_now(RX) - _next_received) / true_rate(RX);
        if (backlog > number("rx_buffer_seconds", 0.1) || _air.now() - _lost_at > number("overflow_every", INFINITY)) {
            const Lock lock(_mutex);
            _next_received = tick_now(RX) + Tick(number("overflow_seconds", 0) * true_rate(RX));
            _lost_at = _air.now();
            _air.log("overflow");
            if (!is("pluto")) return SOAPY_SDR_OVERFLOW;
        }
        nap((_next_received + count + 4) / true_rate(RX) - _air.now());
        for (size_t port = 0; port < _chains[RX].channels.size(); port++)
            receive(_chains[RX].channels[port], (Sample *)buffers[port], count);
        flags = hasHardwareTime("") ? SOAPY_SDR_HAS_TIME : 0;
        time = time_of(_next_received, RX);
        _next_received += count;
        return count;
    }

    int writeStream(SoapySDR::Stream *, const void *const *buffers, size_t offered, int &flags, long long time,
                    long timeout_us) override {
        if (has_died("tx")) return death(timeout_us);
        const size_t count = std::min(offered, PACKET);
        if (!_is_in_burst && !(flags & SOAPY_SDR_HAS_TIME && hasHardwareTime(""))) return stream(buffers, count, timeout_us);
        if (!wait_for_room(count, timeout_us)) return SOAPY_SDR_TIMEOUT;
        const Lock lock(_mutex);
        if (!_is_in_burst) begin_burst(tick_of(time, TX));
        if (_is_late || _next_sent < tick_now(TX)) {
            _events.insert({tick_now(TX), _is_late ? SOAPY_SDR_TIME_ERROR : SOAPY_SDR_UNDERFLOW});  // each packet's
        } else {
            send(buffers, count);
        }
        _next_sent += count;
        _is_in_burst = !(flags & SOAPY_SDR_END_BURST && count == offered);
        const bool has_lost_one = std::fmod(_bursts, number("seq_error_every", INFINITY)) == 0;
        if (!_is_in_burst && !_is_late) _events.insert({_next_sent, has_lost_one ? SOAPY_SDR_STREAM_ERROR : 0});
        return count;
    }

    int readStreamStatus(SoapySDR::Stream *, size_t &channels, int &flags, long long &time, long timeout_us) override {
        for (const double end = _air.now() + timeout_us * 1e-6; _air.now() < end; nap(5 * POLL_SECONDS)) {
            const Lock lock(_mutex);
            if (_events.empty() || _events.begin()->first > tick_now(TX)) continue;
            const auto [tick, code] = *_events.begin();
            _events.erase(_events.begin());
            channels = 1;
            flags = SOAPY_SDR_HAS_TIME | (code ? 0 : SOAPY_SDR_END_BURST);
            time = time_of(tick, TX);
            return code;
        }
        return SOAPY_SDR_TIMEOUT;
    }

private:
    Transmission &port(size_t channel) const { return *_air.from[_node + NODES * channel]; }

    size_t plutos_buffer() const { return 1 << int(std::ceil(std::log2(_chains[RX].rate / 60))); }

    // With no timed bursts, each sample follows the last, or else goes out as soon as it can.
    int stream(const void *const *buffers, size_t count, long timeout_us) {
        if (_air.now() - std::max(_started, _stalled_at) > number("stall_every", INFINITY)) {
            _air.log("stall");
            nap(number("stall_seconds", 0));
            _stalled_at = _air.now();
        }
        if (!wait_for_room(count, timeout_us)) return 0;
        const Lock lock(_mutex);
        if (_next_sent < tick_now(TX)) {
            if (_next_sent) _air.log("underflow");
            _next_sent = tick_now(TX) + Tick(number("tx_latency_seconds", 0.001) * true_rate(TX));
        }
        send(buffers, count);
        for (size_t n = 0; n < count; n++, _next_sent++) {
            if (_loud_at && _next_sent - _loud_at > 200) _air.log("quiet", std::exchange(_loud_at, 0) / true_rate(TX));
            if (std::norm(((Sample *)buffers[0])[n]) < 0.01) continue;  // silence, or a faint probe
            if (!std::exchange(_loud_at, _next_sent)) _air.log("loud", _next_sent / true_rate(TX));
        }
        return count;
    }

    void send(const void *const *buffers, size_t count) {
        for (size_t place = 0; place < _chains[TX].channels.size(); place++) {
            Transmission &own = port(_chains[TX].channels[place]);
            own.rate = true_rate(TX);
            own.carrier = true_carrier(TX);
            for (size_t n = 0; n < count; n++) own.write(_next_sent + n, ((Sample *)buffers[place])[n]);
            if (place && ((Sample *)buffers[place])[count / 2] != 0.f) _air.log("second_sends");
        }
        _queued.push_back({_next_sent + count, count});
    }

    bool is_deaf(size_t channel, int sender) const {
        const std::string list = "+" + text(channel ? "second_deaf_to" : "deaf_to") + "+";
        const bool hears_itself = number("hears_itself", is("pluto") || is("bladerf"));
        return list.find("+" + std::to_string(sender) + "+") != list.npos || (sender % NODES == _node && !hears_itself);
    }

    // A strong carrier outside the band passes the analogue filter, and saturates the converter.
    void block(Sample *samples, size_t count, float gain) const {
        const double hertz = number("blocker_hz", 0) - _chains[RX].shift;
        const double passed = 1 / std::hypot(1, std::pow(2 * hertz / _chains[RX].bandwidth, 3));  // third order
        const float size = gain * amplitude(number("blocker_dbfs", -INFINITY)) * passed;
        if (size < 0.01) return;
        std::vector<Sample> tone(count);
        Sample left = 0;
        for (size_t n = 0; n < count; n++) {
            tone[n] = std::polar(1.f, 2.399963f * n);  // the converter's samples see it at all phases
            const Sample sum = samples[n] + size * tone[n];
            samples[n] = {std::clamp(sum.real(), -1.f, 1.f), std::clamp(sum.imag(), -1.f, 1.f)};
            left += samples[n] * std::conj(tone[n]) / float(count);
        }
        for (size_t n = 0; n < count; n++) samples[n] -= left * tone[n];  // the digital filter takes the carrier out
    }

    // The other radios, noise, and the oscillator's own leak, through a converter that clips.
    void receive(size_t channel, Sample *samples, size_t count) {
        const double gain_db = _chains[RX].gains[channel], loss_db = number("loss_db", NAN);
        float gain = amplitude(gain_db - 30), noise = gain * amplitude(-50);
        if (!std::isnan(loss_db)) {  // a B200 in dBm: up to 20 out, and full scale at 5 less the gain
            const double figure = std::pow(10, 0.8) + std::pow(10, (58 - gain_db) / 10);
            noise = amplitude(-174 + 10 * std::log10(figure * _chains[RX].rate) + gain_db - 5);
            gain = amplitude(50 - 89.75 + 20 - loss_db + gain_db - 5);
        }
        const Sample *draws = &_noise[_random() % (_noise.size() - count)];
        const float leak = _chains[RX].shift ? 0 : 0.01;
        for (size_t n = 0; n < count; n++) samples[n] = draws[n] * noise + leak;
        for (int sender = 0; sender < PORTS; sender++)
            if (_air.from[sender]->rate && !is_deaf(channel, sender))
                _air.add(sender, _next_received / true_rate(RX), true_rate(RX), true_carrier(RX),
                         std::polar(gain, 1.7f * channel * sender), samples, count);
        block(samples, count, gain);
        const float steps = is("rtlsdr") ? 128 : 2048, zero = is("rtlsdr") ? 127.4f : steps;
        for (float *rail = (float *)samples; rail < (float *)(samples + count); rail++)
            *rail = (int(std::clamp(*rail * steps + zero, 0.f, 2 * steps - 1) + 0.5f) - zero) / steps;
    }

    void begin_burst(Tick tick) {
        _next_sent = tick;
        _is_late = tick - number("tx_latency_seconds", 0) * true_rate(TX) < tick_now(TX);
        _is_late |= std::fmod(++_bursts, number("late_every", INFINITY)) == 0;
        _air.log(_is_late ? "late" : "burst", tick / true_rate(TX));
    }

    bool wait_for_room(size_t count, long timeout_us) {
        for (const double end = _air.now() + timeout_us * 1e-6; _air.now() < end; nap(POLL_SECONDS)) {
            while (!_queued.empty() && _queued.front().first < tick_now(TX)) _queued.pop_front();
            size_t held = count;
            for (const auto &packet : _queued) held += packet.second;
            if (held <= number("tx_buffer_samples", is("pluto") ? 4 * 4096 : 16 * PACKET)) return true;
        }
        return false;
    }

    bool has_died(const std::string &side) const { return _air.now() - _started > number(side + "_dies_after", INFINITY); }

    int death(long timeout_us) const {
        if (text("death") == "exception") throw std::runtime_error("the transport has failed");
        nap(text("death") == "hang" ? 1e6 : timeout_us * 1e-6);
        return text("death") == "error" ? SOAPY_SDR_STREAM_ERROR : SOAPY_SDR_TIMEOUT;
    }

    std::mt19937 _random;
    std::vector<Sample> _noise;
    bool _is_receiving = false, _is_in_burst = false, _is_late = false;
    double _started = INFINITY, _lost_at = 0, _stalled_at = 0;
    Tick _next_received = 0, _next_sent = 0, _bursts = 0, _loud_at = 0;
    std::deque<std::pair<Tick, size_t>> _queued;  // each packet's end and length
    std::multimap<Tick, int> _events;             // 0 acknowledges a burst
};

static SoapySDR::Registry registration(
    "virtual",
    [](const Kwargs &arguments) { return arguments.count("air") ? SoapySDR::KwargsList{arguments} : SoapySDR::KwargsList{}; },
    [](const Kwargs &arguments) -> SoapySDR::Device * { return new VirtualRadio(arguments); },
    SOAPY_SDR_ABI_VERSION);
