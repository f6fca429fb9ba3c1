#pragma once

#include <hdf5.h>

#include <array>
#include <mutex>

namespace SchwarzMG::internal
{
  /// The layout of solution.h5 that this version writes. It reads this and all earlier ones.
  constexpr int hdf5_format_version = 1;

  constexpr std::array<const char *, 3> hdf5_axis_names = {"x", "y", "z"};

  /**
   * All use of HDF5 happens while one of these lives. Threads take turns, since a parallel HDF5 is
   * not safe for them. It keeps HDF5 from printing its errors, and restores the caller's handler.
   */
  class Hdf5Turn
  {
  public:
    Hdf5Turn()
    {
      H5Eget_auto2(H5E_DEFAULT, &handler, &data);
      H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    }
    Hdf5Turn(const Hdf5Turn &) = delete;
    Hdf5Turn &operator=(const Hdf5Turn &) = delete;
    ~Hdf5Turn() { H5Eset_auto2(H5E_DEFAULT, handler, data); }

  private:
    static inline std::recursive_mutex mutex;
    const std::lock_guard<std::recursive_mutex> lock{mutex};
    H5E_auto2_t handler = nullptr;
    void *data = nullptr;
  };

  /// Owns an HDF5 identifier. deal.II's wrappers check errors in debug mode only.
  class Hdf5Handle
  {
  public:
    explicit Hdf5Handle(const hid_t id) : id(id) {}
    Hdf5Handle(const Hdf5Handle &) = delete;
    Hdf5Handle &operator=(const Hdf5Handle &) = delete;
    ~Hdf5Handle()
    {
      if (const Hdf5Turn turn; is_valid())
        H5Idec_ref(id);
    }

    bool is_valid() const { return id >= 0; }
    operator hid_t() const { return id; }

  private:
    hid_t id;
  };

  /// Makes a file access list that does without flock, which many cluster file systems lack.
  inline hid_t access_without_locks()
  {
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 10, 7)
    H5Pset_file_locking(access, false, true);
#endif
    return access;
  }

} // namespace SchwarzMG::internal
