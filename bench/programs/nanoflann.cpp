// The peer of the speed figures: a nanoflann tree, walked once for each query on every OpenMP thread.
//
//   nanoflann grid SAMPLES OUT SIZE RADIUS   Shepard values at SIZE^3 nodes of the unit cube
//   nanoflann knn SAMPLES OUT K file|tree    squared distances to K + 1 neighbours, asked in that order
//
// SAMPLES holds float32 rows of x, y, z and value; OUT gets float32. Prints the seconds spent building
// and searching, with the output's pages touched beforehand.
#include <nanoflann.hpp>
#include <omp.h>

#include <array>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

namespace {

struct Samples {
    std::vector<std::array<float, 4>> rows;

    size_t kdtree_get_point_count() const {
        return rows.size();
    }
    float kdtree_get_pt(size_t row, size_t axis) const {
        return rows[row][axis];
    }
    template <class Bounds> bool kdtree_get_bbox(Bounds &) const {
        return false;
    }
};

using Tree = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<float, Samples>, Samples, 3>;
const nanoflann::KDTreeSingleIndexAdaptorParams leaf_size(16);

// A nanoflann result set that keeps two sums instead of a list.
class Shepard {
  public:
    using DistanceType = float;

    Shepard(const Samples &samples, float radius) : samples_(samples), limit_(radius * radius) {
    }
    bool addPoint(float squared, size_t row) {
        const float weight = 1 / std::max(squared, 1e-20F);
        total_weight_ += weight;
        total_ += weight * samples_.rows[row][3];
        return true;
    }
    float worstDist() const {
        return limit_;
    }
    bool full() const {
        return true;
    }
    size_t size() const {
        return total_weight_ > 0;
    }
    void sort() {
    }
    float mean() const {
        return total_ / total_weight_;
    }

  private:
    const Samples &samples_;
    float limit_, total_ = 0, total_weight_ = 0;
};

void grid(const Samples &samples, size_t size, float radius, std::vector<float> &values) {
    const Tree tree(3, samples, leaf_size);
    const auto at = [size](size_t step) { return float(step) / float(size - 1); };
#pragma omp parallel for schedule(dynamic, 8)
    for (size_t line = 0; line < size * size; line++)
        for (size_t i = 0; i < size; i++) {
            const float node[] = {at(i), at(line % size), at(line / size)};
            Shepard sum(samples, radius);
            tree.findNeighbors(sum, node, {});
            values[line * size + i] = sum.mean();
        }
}

void knn(const Samples &samples, size_t count, bool tree_order, std::vector<uint32_t> &neighbors,
         std::vector<float> &squared) {
    const Tree tree(3, samples, leaf_size);
#if NANOFLANN_VERSION >= 0x150
    const auto &leaf_rows = tree.vAcc_;
#else
    const auto &leaf_rows = tree.vAcc;
#endif
#pragma omp parallel for schedule(dynamic, 2048)
    for (size_t i = 0; i < samples.rows.size(); i++) {
        const size_t row = tree_order ? leaf_rows[i] : i;
        tree.knnSearch(samples.rows[row].data(), count, &neighbors[row * count], &squared[row * count]);
    }
}

template <class T> std::streamsize bytes(const std::vector<T> &array) {
    return std::streamsize(array.size() * sizeof(T));
}

} // namespace

int main(int argc, char **argv) {
    const std::vector<std::string> words(argv, argv + argc);
    if (words.size() != 6) {
        std::fputs("usage: nanoflann grid|knn SAMPLES OUT SIZE|K RADIUS|file|tree\n", stderr);
        return 2;
    }
    Samples samples;
    samples.rows.resize(std::filesystem::file_size(words[2]) / sizeof samples.rows[0]);
    std::ifstream input(words[2], std::ios::binary);
    input.read(reinterpret_cast<char *>(samples.rows.data()), bytes(samples.rows));

    const bool gridding = words[1] == "grid";
    const size_t number = std::stoul(words[4]);
    std::vector<float> result(gridding ? number * number * number : samples.rows.size() * (number + 1));
    std::vector<uint32_t> neighbors(gridding ? 0 : result.size());

    const double start = omp_get_wtime();
    if (gridding)
        grid(samples, number, std::stof(words[5]), result);
    else
        knn(samples, number + 1, words[5] == "tree", neighbors, result);
    std::printf("%.6f\n", omp_get_wtime() - start);

    std::ofstream output(words[3], std::ios::binary);
    output.write(reinterpret_cast<const char *>(result.data()), bytes(result)).flush();
    return input && output ? 0 : 1;
}
