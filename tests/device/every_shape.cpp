#include "tests/device/every_shape.hpp"

#include "kokkos_kernels/gpu/teams.hpp"

namespace periodize::simulator {
namespace {

using namespace kernels;

template <class Real>
void launch_translations(Translations<Real>& translations, int order, const Virials& virials) {
  for (const Translation kind : {Translation::m2m, Translation::m2l, Translation::l2l}) {
    // Batches have a power of two of lanes, and a cell has up to about 200 links.
    for (int links = 1; links <= 256; links *= 2) {
      TranslationJob<Real> job{};
      job.kind = kind;
      job.links.first.size = 2;
      job.links.links.size = links;
      job.sources.order = job.targets.order = order;
      job.virials = virials;
      translations.run(&job, 1);
    }
  }
}

template <class Real>
void launch_in_precision(Device& device) {
  const auto translations = TeamKernels<Real>::translations(device, {});
  for (const Virials virials : {Virials{}, Virials{{nullptr, 6}}}) {
    for (const int terms : {0, 10}) {
      PairJob<Real> pairs{};
      pairs.virials = virials;
      pairs.splitting.terms = terms;
      TeamKernels<Real>::p2p(pairs, {nullptr, 1});
    }
    for (int order = 1; order <= highest_order; ++order) {
      const LeafJob<Real> leaves{{}, {}, {{}, order}, virials};
      TeamKernels<Real>::p2m(leaves, 1);
      TeamKernels<Real>::l2p(leaves, 1);
      launch_translations(*translations, order, virials);
    }
  }
}

}  // namespace

void launch_every_shape() {
  Device device(Variant::teams, 0);
  launch_in_precision<float>(device);
  launch_in_precision<double>(device);
  Device::finish();
}

}  // namespace periodize::simulator
