#pragma once

namespace periodize::simulator {

/// Launches each kernel that has teams: at every order, in both precisions, with and without the
/// virial, and with few and many links. The jobs have no data, so the observer must want no block.
void launch_every_shape();

}  // namespace periodize::simulator
