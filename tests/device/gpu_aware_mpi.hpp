#pragma once

#include <cstdint>

namespace periodize::simulator {

/// How many sends and receives of this process have used the device's memory.
std::int64_t messages_in_device_memory();

}  // namespace periodize::simulator
