#include "client/output/sample_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <random>

#include "rwz/v1/results.pb.h"
#include "tests/support.hpp"

namespace rwz::client {
namespace {

// Sets about two thirds of the fields, some of them to the numbers that are special in a format.
void fill_at_random(Message& message, std::mt19937& random) {
  using Limits = std::numeric_limits<double>;
  constexpr std::array special{
      0.0, -0.0, 1e16, 1e-5, -Limits::min(), Limits::infinity(), Limits::quiet_NaN()};
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    if (random() % 3 == 0) continue;
    if (field->message_type() != nullptr) {
      fill_at_random(*message.GetReflection()->MutableMessage(&message, field), random);
    } else {
      message.GetReflection()->SetDouble(&message, field,
                                         random() % 4 == 0
                                             ? special.at(random() % special.size())
                                             : std::lognormal_distribution(0.0, 30.0)(random));
    }
  }
}

template <class Sample>
void expect_the_text_of_any_message() {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    Sample sample;
    fill_at_random(sample, random);
    std::string json;
    layout_of<Sample>().append_json(sample, json);
    EXPECT_EQ(json, json_object(sample));

    std::vector<Cell> cells;
    flatten(sample, cells);
    std::string names = "l";
    std::string values = "2";
    for (const Cell& cell : cells) {
      names += "," + cell.name;
      values += "," + cell.value;
    }
    std::string csv;
    SampleTable(layout_of<Sample>()).append_row({{"l", "2"}}, sample, csv);
    EXPECT_EQ(csv, fmt::format("{}\n{}\n", names, values));
  }
}

TEST(SampleText, IsThatOfAnyMessage) {
  expect_the_text_of_any_message<v1::WaveformSample>();
  expect_the_text_of_any_message<v1::ParticleSample>();
  expect_the_text_of_any_message<v1::Path::Sample>();
  expect_the_text_of_any_message<v1::Polarizations::Sample>();
  expect_the_text_of_any_message<v1::Snapshot::Point>();
  expect_the_text_of_any_message<v1::Tail::Sample>();
  expect_the_text_of_any_message<v1::SpectrumSample>();
}

TEST(SampleText, KeepsTheColumnsOfTheFirstRow) {
  SampleTable table(layout_of<v1::Path::Sample>(), {"r", "hertz"});
  v1::Path::Sample sample;
  std::string text;
  sample.set_r(7);
  sample.set_p(8);
  table.append_row({}, sample, text);
  sample.clear_p();
  sample.set_e(0.5);
  table.append_row({}, sample, text);
  EXPECT_EQ(text, "t,phi,p,r\n0,0,8,7\n0,0,,7\n");
}

}  // namespace
}  // namespace rwz::client
