// The virtual radio's ranges, clock and sensors. Like the real drivers, it clips what is out of range without a word.
// README.md lists its arguments.
#pragma once

#include <SoapySDR/Device.hpp>
#include <algorithm>
#include <mutex>

#include "air.hpp"

using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using Names = std::vector<std::string>;
using Lock = std::unique_lock<std::recursive_mutex>;

constexpr int TX = SOAPY_SDR_TX, RX = SOAPY_SDR_RX;

class Settings : public SoapySDR::Device {
public:
    explicit Settings(const Kwargs &arguments)
        : _arguments(arguments), _node(number("node", 0)), _air(arguments.at("air"), _node) {
        _opened = _air.now();
        _time_offset = -ticking(_opened);
        _chains[RX].bandwidth = _chains[TX].bandwidth = is("bladerf") ? 18e6 : is("n210") ? 40e6 : 32e6;
        if (is("n210")) _clock_source = "gpsdo";
        _air.log("open");
    }

    std::string getDriverKey() const override { return "virtual"; }
    std::string getHardwareKey() const override { return "virtual " + text("model", "b200"); }
    size_t getNumChannels(int direction) const override { return is("b210") ? 2 : direction == RX || !is("rtlsdr"); }

    Names listAntennas(int direction, size_t) const override {
        return is("rtlsdr") ? Names{"RX"} : direction == RX ? Names{"RX2", "TX/RX"} : Names{"TX/RX"};
    }
    void setAntenna(int direction, size_t, const std::string &name) override {
        if (text("stuck") != "antenna") _chains[direction].antenna = name;
    }
    std::string getAntenna(int direction, size_t) const override {
        return _chains[direction].antenna.empty() ? listAntennas(direction, 0)[0] : _chains[direction].antenna;
    }

    Names listGains(int, size_t) const override { return {is("rtlsdr") ? "TUNER" : "PGA"}; }
    Range getGainRange(int direction, size_t, const std::string &) const override {
        return is("rtlsdr") ? Range(0, 49.6) : direction == RX ? Range(0, 76, 1) : Range(0, 89.75, 0.25);
    }
    void setGain(int direction, size_t channel, const std::string &name, double gain) override {
        set(direction, channel ? "second_gain" : "gain", _chains[direction].gains[channel], clipped(gain, {getGainRange(direction, 0, name)}));
    }
    double getGain(int direction, size_t channel, const std::string &) const override {
        return _chains[direction].gains[channel];
    }

    Names listFrequencies(int, size_t) const override { return has_mixer() ? Names{"RF", "BB"} : Names{"RF"}; }
    RangeList getFrequencyRange(int, size_t, const std::string &name) const override {
        return {name == "BB" ? Range(-16e6, 16e6) : is("rtlsdr") ? Range(24e6, 1766e6) : Range(50e6, 6e9)};
    }
    void setFrequency(int direction, size_t, const std::string &name, double hertz, const Kwargs &) override {
        Chain &chain = _chains[direction];
        hertz = clipped(hertz, getFrequencyRange(direction, 0, name));
        set(direction, name == "BB" ? "shift" : "frequency", name == "BB" ? chain.shift : chain.oscillator, hertz);
    }
    double getFrequency(int direction, size_t, const std::string &name) const override {
        return name == "BB" ? _chains[direction].shift : _chains[direction].oscillator;
    }
    RangeList getBandwidthRange(int, size_t) const override {
        if (is("pluto")) return {{0.2e6, 0.2e6}, {1e6, 1e6}, {2e6, 2e6}, {5e6, 5e6}, {10e6, 10e6}};
        return is("rtlsdr") ? RangeList{} : RangeList{is("n210") ? Range(40e6, 40e6) : Range(is("hackrf") ? 1.75e6 : 0.2e6, 56e6)};
    }
    void setBandwidth(int direction, size_t, double hertz) override {
        set(direction, "bandwidth", _chains[direction].bandwidth, clipped(hertz, getBandwidthRange(direction, 0)));
    }
    double getBandwidth(int direction, size_t) const override { return _chains[direction].bandwidth; }

    RangeList getSampleRateRange(int, size_t) const override {
        RangeList whole;
        for (double rate = 1e6; rate <= 20e6; rate += 1e6) whole.push_back({rate, rate});
        if (is("hackrf")) return whole;
        if (is("rtlsdr")) return {{225001, 300e3}, {900001, 3.2e6}};
        if (is("pluto") || is("bladerf")) return {{is("pluto") ? 25e6 / 384 : 520834, 61.44e6}};
        return {is("n210") ? Range(100e6 / 512, 50e6) : Range(62.5e3, 16e6)};  // a B200's are those of its first clock
    }
    void setSampleRate(int direction, size_t, double rate) override {
        rate = clipped(rate, is_a_b200() ? RangeList{{62.5e3, 61.44e6}} : getSampleRateRange(direction, 0));
        set(direction, "rate", _chains[direction].rate, is("n210") ? 100e6 / std::round(100e6 / rate) : rate);
    }
    double getSampleRate(int direction, size_t) const override { return _chains[direction].rate; }
    double getMasterClockRate() const override { return 32e6; }

    Names listClockSources() const override {
        if (is("rtlsdr")) return {};
        return is("b200mini") ? Names{"internal", "external"} : Names{"internal", "external", "gpsdo"};
    }
    Names listTimeSources() const override { return listClockSources(); }
    void setClockSource(const std::string &source) override { _clock_source = source; }
    void setTimeSource(const std::string &source) override {
        if (is("b200mini") && source == "external" && _clock_source == source)
            throw std::runtime_error("its one reference input is in use for the clock");
        _time_source = source;
    }
    std::string getClockSource() const override { return _clock_source; }
    std::string getTimeSource() const override { return _time_source; }

    bool hasHardwareTime(const std::string &) const override { return !is("rtlsdr") && !is("pluto") && !is("hackrf"); }
    long long getHardwareTime(const std::string &what) const override {
        if (!hasHardwareTime("") || (what == "PPS" && text("pps") == "none")) return 0;
        return ticking(what == "PPS" ? std::floor(_air.now()) : _air.now()) + time_offset();
    }
    void setHardwareTime(long long nanoseconds, const std::string &what) override {
        if (what == "CMD" || text("stuck") == "time") return;
        _time_offset = time_offset();
        _set_at = what == "PPS" ? std::ceil(_air.now()) : _air.now();
        _next_time_offset = nanoseconds - ticking(_set_at);
    }

    Names listSensors() const override {
        if (is("rtlsdr")) return {};
        return is("b200mini") ? Names{"ref_locked"} : Names{"ref_locked", "gps_locked", "gps_time"};
    }
    SoapySDR::ArgInfo getSensorInfo(const std::string &name) const override {
        SoapySDR::ArgInfo info;
        info.key = info.name = name;
        info.type = name == "gps_time" ? info.INT : info.BOOL;
        return info;
    }
    std::string readSensor(const std::string &name) const override {
        if (name == "gps_time") return std::to_string(_air.epoch + (long long)_air.now());
        const double age = _air.now() - _opened;
        const bool is_locked = age >= number("lock_after", 0) && age < number("unlock_after", INFINITY);
        if (name == "gps_locked" && text("gps_fix") == "none") return "false";
        return is_locked && (name == "gps_locked" || _clock_source != "internal") ? "true" : "false";
    }

protected:
    struct Chain {
        double oscillator = 100e6, shift = 0, rate = 1e6, bandwidth, gains[2] = {0, 0};
        std::string antenna;
        std::vector<size_t> channels;  // of its stream
    };

    std::string text(const std::string &key, const std::string &usual = "") const {
        return _arguments.count(key) ? _arguments.at(key) : usual;
    }
    double number(const std::string &key, double usual) const {
        return _arguments.count(key) ? std::stod(_arguments.at(key)) : usual;
    }
    bool is(const std::string &model) const { return text("model") == model; }
    bool is_a_b200() const { return text("model", "b200").substr(0, 2) == "b2"; }

    double speed() const { return _clock_source == "internal" ? 1 + 1e-6 * number("ppm", 0) : 1; }
    double true_rate(int direction) const { return _chains[direction].rate * speed(); }
    double true_carrier(int direction) const {
        const Chain &chain = _chains[direction];
        return (chain.oscillator + (direction == TX ? chain.shift : -chain.shift)) * speed();  // UHD's signs
    }
    Tick tick_now(int direction) const { return _air.now() * true_rate(direction); }
    Tick tick_of(long long nanoseconds, int direction) const {
        return std::llround((nanoseconds - time_offset()) * 1e-9 * _chains[direction].rate);
    }
    long long time_of(Tick tick, int direction) const {
        return time_offset() + std::llround(tick * 1e9 / _chains[direction].rate);
    }

    const Kwargs _arguments;
    const int _node;
    Air _air;
    Chain _chains[2];
    std::recursive_mutex _mutex;

private:
    static double clipped(double value, const RangeList &ranges) {
        return std::clamp(value, ranges.front().minimum(), ranges.back().maximum());
    }
    bool has_mixer() const { return (is_a_b200() || is("n210")) && text("mixer") != "none"; }
    long long ticking(double true_time) const { return std::llround(true_time * speed() * 1e9); }
    long long time_offset() const { return _air.now() < _set_at ? _time_offset : _next_time_offset; }

    void set(int direction, const std::string &name, double &setting, double value) {
        const Lock lock(_mutex);
        if (text("stuck") != name) setting = value;
        _air.log((direction == TX ? "tx_" : "rx_") + name, setting);
    }

    double _opened, _set_at = INFINITY;
    long long _time_offset, _next_time_offset = 0;
    std::string _clock_source = "internal", _time_source = "internal";
};
