// Flat storage and hashing for tables with millions of entries.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <new>
#include <utility>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace failsight::boolean {

constexpr uint32_t kNone = UINT32_MAX;

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

// The high bits of these hashes are the good ones.
inline uint64_t mix(uint64_t key) {
  key *= 0x9E3779B97F4A7C15u;
  return (key ^ key >> 32) * 0xD6E8FEB86659FD93u;
}
inline uint64_t pack(uint32_t high, uint32_t low) { return uint64_t{high} << 32 | low; }
inline uint64_t mix(uint32_t a, uint32_t b, uint32_t c) { return mix(pack(a, b) + c * 0xC2B2AE3D27D4EB4Fu); }

// The least number of bits that can tell `count` things apart.
inline unsigned bits_for(size_t count) {
  unsigned bits = 0;
  while (size_t{1} << bits < count) ++bits;
  return bits;
}

// A vector of plain data that leaves new entries unset. On Linux a large one grows without copying and lies in huge
// pages, which halves the cost of random access and of touching fresh memory.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  Buffer(const Buffer& other) {
    resize(other.size_);
    std::copy(other.begin(), other.end(), data_);
  }
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer() { release(); }

  T& operator[](size_t index) { return data_[index]; }
  const T& operator[](size_t index) const { return data_[index]; }
  T* data() { return data_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  size_t size() const { return size_; }
  size_t bytes() const { return most_ * sizeof(T); }

  void resize(size_t size) {
    if (size > most_) {
      if (size * sizeof(T) > capacity_) grow(size * sizeof(T));
      most_ = size;
    }
    size_ = size;
  }
  void push_back(T value) {
    resize(size_ + 1);
    data_[size_ - 1] = value;
  }
  void zeros(size_t size) {
    const size_t used = most_;
    resize(size);
    // Mapped pages start as zeros, and are best left untouched until they are needed.
    const size_t dirty = is_mapped() ? std::min(used, size) : size;
    if (dirty) std::memset(static_cast<void*>(data_), 0, dirty * sizeof(T));
  }

 private:
  static constexpr size_t kHugePage = size_t{2} << 20;

#ifdef __linux__
  bool is_mapped() const { return capacity_ >= kHugePage; }
#else
  bool is_mapped() const { return false; }
#endif

  void swap(Buffer& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(most_, other.most_);
    std::swap(capacity_, other.capacity_);
  }

  void grow(size_t needed) {
    size_t capacity = std::max({needed, 2 * capacity_, size_t{256}});
#ifdef __linux__
    if (capacity >= kHugePage / 4) {
      capacity = (capacity + kHugePage - 1) / kHugePage * kHugePage;
      return adopt(map(capacity), capacity);
    }
#endif
    adopt(std::realloc(data_, capacity), capacity);
  }

  void adopt(void* memory, size_t capacity) {
    if (!memory) throw std::bad_alloc();
    data_ = static_cast<T*>(memory);
    capacity_ = capacity;
  }

#ifdef __linux__
  void* map(size_t capacity) {
    const bool mapped = is_mapped();
    void* memory = mapped ? mremap(data_, capacity_, capacity, MREMAP_MAYMOVE)
                          : mmap(nullptr, capacity, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) return nullptr;
    madvise(memory, capacity, MADV_HUGEPAGE);
    if (!mapped && data_) {
      std::memcpy(memory, data_, size_ * sizeof(T));
      std::free(data_);
    }
    return memory;
  }
#endif

  void release() {
#ifdef __linux__
    if (is_mapped()) return static_cast<void>(munmap(data_, capacity_));
#endif
    std::free(data_);
  }

  T* data_ = nullptr;
  size_t size_ = 0;
  size_t most_ = 0;  // The largest size so far, which is what has been touched.
  size_t capacity_ = 0;
};

// Finds the number of a record that is stored elsewhere, by its hash. Zero is not a valid number.
class Index {
 public:
  // `pause` is called now and then while a large index grows, and may throw.
  explicit Index(std::function<void()> pause = [] {}) : pause_(std::move(pause)) { reset(0); }

  void reset(size_t expected) {
    bits_ = std::max(4u, bits_for(2 * expected));
    entries_ = {};
    entries_.zeros(size_t{1} << bits_);
    count_ = 0;
  }

  void expect(uint64_t hash) const { prefetch(&entries_[hash >> (64 - bits_)]); }

  // Returns the number for which `matches` holds, or else stores and returns `create()`.
  template <class Matches, class Create>
  uint32_t find(uint64_t hash, Matches&& matches, Create&& create) {
    const size_t mask = entries_.size() - 1;
    size_t at = hash >> (64 - bits_);
    for (uint64_t entry; (entry = entries_[at]) != 0; at = (at + 1) & mask) {
      if ((entry ^ hash) >> 32 == 0 && matches(static_cast<uint32_t>(entry))) return static_cast<uint32_t>(entry);
    }
    const uint32_t number = create();
    entries_[at] = pack(hash >> 32, number);
    if (++count_ * 8 > mask * 5) grow();
    return number;
  }

  // The bytes held at the worst moment while `more` records are added.
  size_t bytes(size_t more = 0) const {
    size_t size = entries_.size();
    while ((count_ + more) * 8 > (size - 1) * 5) size *= 2;
    return size == entries_.size() ? entries_.bytes() : size * 12;
  }

 private:
  // An entry keeps the top of its hash, so growing is one sequential sweep that reads no record.
  void grow() {
    const Buffer<uint64_t> old = std::move(entries_);
    entries_.zeros(size_t{1} << ++bits_);
    const size_t mask = entries_.size() - 1;
    for (size_t from = 0; from < old.size(); ++from) {
      if (from % (1 << 20) == (1 << 20) - 1) pause_();
      const uint64_t entry = old[from];
      if (entry == 0) continue;
      size_t at = entry >> (64 - bits_);
      while (entries_[at] != 0) at = (at + 1) & mask;
      entries_[at] = entry;
    }
  }

  std::function<void()> pause_;
  Buffer<uint64_t> entries_;
  unsigned bits_ = 0;
  size_t count_ = 0;
};

}  // namespace failsight::boolean
