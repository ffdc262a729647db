// Jobs without gRPC in between, which lets the thread sanitizer see all of it.
#include "server/jobs/job_manager.hpp"

#include <future>

#include "server/service/backend.hpp"
#include "tests/support.hpp"

namespace rwz::server {
namespace {

v1::SubmitRequest flux_request(int lmax, const std::string& id = "") {
  v1::SubmitRequest request;
  request.set_request_id(id);
  request.mutable_spec()->mutable_orbit()->set_radius(10);
  request.mutable_spec()->set_lmax(lmax);
  request.mutable_spec()->mutable_flux();
  return request;
}

v1::SubmitRequest endless_request() {
  v1::SubmitRequest request = flux_request(30);
  request.mutable_spec()->mutable_numerics()->set_initial_data(v1::INITIAL_DATA_ZERO);
  request.mutable_spec()->mutable_numerics()->set_tau_max(1e5);
  return request;
}

std::vector<std::string> events_of(Backend& backend, const std::string& name,
                                   std::int64_t skip = 0) {
  v1::WatchRequest request;
  request.set_name(name);
  request.set_skip(skip);
  std::vector<std::string> events;
  backend.jobs.watch({"ada"}, request, [&](const v1::WatchResponse& response) {
    for (const v1::Event& event : response.events()) events.push_back(event.SerializeAsString());
    return true;
  });
  return events;
}

class JobManagerTest : public ::testing::Test {
 protected:
  Code code_of(const std::function<void()>& action) {
    try {
      action();
    } catch (const Failure& failure) {
      return failure.code();
    }
    return {};
  }

  testing::Folder folder;
  TelemetrySink telemetry;
  ServerOptions options{.cache = folder / "cache", .threads = 2};
  Caller ada{"ada", false};
};

TEST_F(JobManagerTest, AStreamResumesAnywhereEvenAfterARestart) {
  std::string name;
  std::vector<std::string> all;
  {
    Backend backend(options, telemetry);
    name = backend.jobs.submit(ada, flux_request(3)).name();
    all = events_of(backend, name);
    EXPECT_EQ(backend.jobs.get(name).state(), v1::Job::STATE_DONE);
  }
  ASSERT_EQ(all.size(), 7 + 3);
  Backend backend(options, telemetry);
  for (long skip = 0; skip <= std::ssize(all); ++skip) {
    EXPECT_EQ(events_of(backend, name, skip), std::vector(all.begin() + skip, all.end()));
  }
  EXPECT_EQ(backend.scheduler.load().computed, 0);
  backend.results.evict_to(0);
  EXPECT_EQ(events_of(backend, name), all);
}

TEST_F(JobManagerTest, ConcurrentRetriesMakeOneJob) {
  Backend backend(options, telemetry);
  std::vector<std::future<std::vector<std::string>>> streams;
  streams.reserve(8);
  for (int k = 0; k < 8; ++k) {
    streams.push_back(std::async(std::launch::async, [&] {
      return events_of(backend, backend.jobs.submit(ada, flux_request(5, "same")).name());
    }));
  }
  const auto first = streams[0].get();
  for (int k = 1; k < 8; ++k) EXPECT_EQ(streams[k].get(), first);
  EXPECT_EQ(backend.jobs.list({}).jobs_size(), 1);
  EXPECT_EQ(backend.scheduler.load().computed, 18);
  EXPECT_EQ(code_of([&] { backend.jobs.submit(ada, flux_request(4, "same")); }),
            Code::already_exists);
}

TEST_F(JobManagerTest, OnlyTheOwnerOrAnAdminCancelsAndItLasts) {
  std::array<std::string, 2> names;
  {
    Backend backend(options, telemetry);
    for (std::string& name : names) name = backend.jobs.submit(ada, endless_request()).name();
    auto watcher = std::async(std::launch::async,
                              [&] { return code_of([&] { events_of(backend, names[0]); }); });
    EXPECT_EQ(code_of([&] {
                backend.jobs.cancel({"bob", false}, names[0]);
              }),
              Code::permission_denied);
    EXPECT_EQ(backend.jobs.cancel({"root", true}, names[0]).state(), v1::Job::STATE_CANCELLED);
    EXPECT_EQ(watcher.get(), Code::cancelled);
  }
  Backend backend(options, telemetry);
  EXPECT_EQ(backend.jobs.get(names[0]).state(), v1::Job::STATE_CANCELLED);
  EXPECT_EQ(backend.jobs.running(), 1);
  EXPECT_EQ(backend.jobs.cancel(ada, names[1]).state(), v1::Job::STATE_CANCELLED);
}

TEST_F(JobManagerTest, OneUsersQuotaLeavesRoomForOthers) {
  options.quotas.jobs_per_user = 1;
  Backend backend(options, telemetry);
  const std::string name = backend.jobs.submit(ada, endless_request()).name();
  EXPECT_EQ(code_of([&] { backend.jobs.submit(ada, flux_request(2)); }), Code::resource_exhausted);
  EXPECT_NO_THROW(backend.jobs.submit({"bob", false}, flux_request(2)));
  backend.jobs.cancel(ada, name);
  EXPECT_NO_THROW(backend.jobs.submit(ada, flux_request(2)));
}

}  // namespace
}  // namespace rwz::server
