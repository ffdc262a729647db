#include "server/programs/request.hpp"

#include <google/protobuf/text_format.h>

#include "rwz/errors.hpp"
#include "server/programs/cache_key.hpp"
#include "server/programs/program.hpp"
#include "tests/support.hpp"

namespace rwz::server {
namespace {

using google::protobuf::FieldDescriptor;

v1::JobSpec spec_of(const std::string& text) {
  v1::JobSpec spec;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &spec)) << text;
  return spec;
}

std::string key_of(const std::string& text) {
  const v1::JobSpec spec = spec_of(text);
  const Request request(spec);
  return cache_key(
      request.mode_request(resolve_orbit(spec.orbit()), request.modes.back(), Goal::fluxes));
}

TEST(CacheKey, IgnoresWhatDoesNotDecideTheNumbers) {
  const std::string key = key_of("orbit {radius: 10} modes {l: 3 m: 3}");
  for (const char* text :
       {"orbit {p: 10.0 e: 0} modes {l: 3 m: 3}", "orbit {p: 1e1 e: -0.0} lmax: 3",
        "orbit {radius: 10} modes {l: 3 m: -3} normalization: NORMALIZATION_TOOLKIT field: "
        "FIELD_GRAVITY",
        "orbit {radius: 10} lmax: 3 numerics {tol: 1e-10 tol_scope: SCOPE_TOTAL grid: "
        "GRID_ELEMENTS initial_data: INITIAL_DATA_STEADY}"}) {
    EXPECT_EQ(key_of(text), key) << text;
  }
  EXPECT_EQ(key_of("orbit {radius: 10} lmax: 2 numerics {preset: PRESET_PAPER_FD}"),
            key_of("orbit {radius: 10} lmax: 2 numerics {grid: GRID_FINITE_DIFFERENCE nodes: 800 "
                   "jumps: 11 order: 4 step: 0.02 "
                   "initial_data: INITIAL_DATA_ZERO tau_max: 400}"));
  EXPECT_TRUE(key_version(key) >= 1 && key_version(key) <= solver_version && !is_superseded(key));
}

TEST(CacheKey, KeepsTheVersionOfResultsThatWereRight) {
  for (const char* key :
       {"v1 flux gravity r=10 tol=1e-10 l=2 m=2", "v1 tail scalar tau=1000 l=0",
        "v1 flux gravity r=10 tol=1e-12 l=5 m=2", "v1 particle gravity r=10 tol=1e-14 l=2 m=2",
        "v1 particle scalar p=10 e=1e-05 tol=1e-10 l=0 m=0",
        "v2 flux gravity p=10 e=0.5 tol=1e-10 l=2 m=2", "v3 flux gravity r=10 tol=1e-10 l=2 m=2"})
    EXPECT_FALSE(is_superseded(key)) << key;
  for (const char* key :
       {"v1 flux gravity p=10 e=0.5 tol=1e-10 scope=mode l=2 m=2",
        "v1 particle gravity p=20 e=1 tol=1e-10 l=2 m=2", "v1 flux gravity r=10 tol=1e-11 l=4 m=2",
        "v1 particle scalar p=10 e=0.1 tol=1e-12 l=0 m=0",
        "v1 waveform scalar r=10 tol=1e-10 l=0 m=0",
        "v1 waveform gravity E=1 L=0 tol=1e-10 l=2 m=0", "v0 flux gravity r=10 tol=1e-10 l=2 m=2"})
    EXPECT_TRUE(is_superseded(key)) << key;
}

TEST(CacheKey, DiffersWheneverAnOptionDoes) {
  const std::vector<std::vector<std::string>> choices{
      {"orbit {radius: 10}", "orbit {radius: 10.000000000000002}", "orbit {p: 10 e: 1e-300}",
       "orbit {p: 10 e: 0.1}", "orbit {energy: 1 angular_momentum: 10}",
       "orbit {energy: 1 angular_momentum: -10}"},
      {"modes {l: 2 m: 2}", "modes {l: 22 m: 2}", "modes {l: 22 m: 22}"},
      {"numerics {", "field: FIELD_SCALAR numerics {"},
      {"tol: 1e-9", "tol: 1.0000000000000003e-9"},
      {"", "tol_scope: SCOPE_MODE"},
      {"", "precision: PRECISION_DOUBLE", "precision: PRECISION_EXTENDED"},
      {"", "grid: GRID_CHEBYSHEV", "grid: GRID_FINITE_DIFFERENCE"},
      {"", "nodes: 8", "jumps: 8", "order: 8", "step: 8"},
      {"}", "initial_data: INITIAL_DATA_ZERO }"}};
  EXPECT_TRUE(rc::check([&] {
    const auto changed = *rc::gen::resize(100, rc::gen::inRange<size_t>(0, choices.size()));
    std::array<std::string, 2> texts;
    for (size_t k = 0; k < choices.size(); ++k) {
      const std::string choice = *rc::gen::elementOf(choices[k]);
      texts[0] += choice + " ";
      texts[1] +=
          (k == changed ? *rc::gen::distinctFrom(rc::gen::elementOf(choices[k]), choice) : choice) +
          " ";
    }
    RC_ASSERT(key_of(texts[0]) != key_of(texts[1]));
  }));
}

// Sets one field, at any depth, to a value that a careless client might send.
void disturb(google::protobuf::Message& message, testing::Random& random) {
  const std::array numbers{0.0,    -1.0, 0.5,   1.0,      3.0,       7.5,         20.0,
                           1e-300, 1e9,  1e300, HUGE_VAL, -HUGE_VAL, std::nan("")};
  const std::array integers{0, -1, 1, 2, 3, 5, 30, 101, INT32_MAX, INT32_MIN};
  const auto& descriptor = *message.GetDescriptor();
  if (descriptor.field_count() == 0) return;
  const FieldDescriptor* field = descriptor.field(random.from_to(0, descriptor.field_count() - 1));
  const auto& reflection = *message.GetReflection();
  const double number = numbers.at(random.from_to(0, numbers.size() - 1));
  const int integer = integers.at(random.from_to(0, integers.size() - 1));
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE) {
    disturb(field->is_repeated() ? *reflection.AddMessage(&message, field)
                                 : *reflection.MutableMessage(&message, field),
            random);
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
    field->is_repeated() ? reflection.AddDouble(&message, field, number)
                         : reflection.SetDouble(&message, field, number);
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_INT32) {
    reflection.SetInt32(&message, field, integer);
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_ENUM) {
    reflection.SetEnumValue(&message, field, integer);
  }
}

TEST(Request, AnySpecIsRefusedClearlyOrHasAFiniteCost) {
  testing::Random random(7);
  const std::array orbits{"orbit {radius: 10}", "orbit {p: 9 e: 0.3}",
                          "orbit {energy: 1 angular_momentum: 3}"};
  int accepted = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    v1::JobSpec spec = spec_of(std::string(orbits.at(trial % 3)) + " lmax: 2 flux {}");
    for (int k = random.from_to(1, 4); k > 0; --k) disturb(spec, random);
    try {
      const auto program = make_program(spec);
      EXPECT_TRUE(std::isfinite(program->workload().seconds)) << spec.DebugString();
      EXPECT_FALSE(testing::mentions(program->header().DebugString(), "nan")) << spec.DebugString();
      ++accepted;
    } catch (const std::exception& error) {
      const Code code = as_failure(error).code();
      EXPECT_TRUE(code == Code::invalid_argument || code == Code::resource_exhausted)
          << error.what() << spec.DebugString();
    }
  }
  EXPECT_GT(accepted, 200);
  EXPECT_LT(accepted, 2500);
}

}  // namespace
}  // namespace rwz::server
