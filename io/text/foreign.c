#include "io/text/foreign.h"

#include "io/base/words.h"

#include <string.h>

typedef struct signature {
    size_t offset;
    const char *bytes;
    size_t length;
    const char *meaning;
} signature;

#define SIGNATURE(offset, bytes, meaning)                                                                    \
    { offset, bytes, sizeof(bytes) - 1, meaning }
#define PACKED(what) what " inside gzip, which is read only around text; unpack it with gunzip"
#define EXPORT_POINTS "; save its points as PLY, LAS or CSV"
#define BY_OGR "; convert it with: ogr2ogr -f CSV -lco GEOMETRY=AS_XYZ out.csv FILE"
#define BY_GDAL ", not a table; convert it with: gdal_translate -of XYZ FILE out.xyz"
#define WEB_PAGE "a web page, as a failed download leaves; download it again"
#define NOT_A_TABLE ", not a table; save it as CSV, with a row for each sample"

static const signature binary_files[] = {
    SIGNATURE(0, "\x1f\x8b", "compressed with gzip twice; unpack it with gunzip"),
    SIGNATURE(0, "BZh9", "compressed with bzip2; unpack it with bunzip2"),
    SIGNATURE(0, "\3757zXZ", "compressed with xz; unpack it with unxz"),
    SIGNATURE(0, "\x28\xb5\x2f\xfd", "compressed with zstd; unpack it with unzstd"),
    SIGNATURE(257, "ustar", "a tar archive; unpack it with tar -xf"),
    SIGNATURE(0, "PK\3\4", "a workbook or a zip archive; save the sheet as CSV, or unpack it"),
    SIGNATURE(0, "\xd0\xcf\x11\xe0", "a workbook; save the sheet as CSV"),
    SIGNATURE(0, "#!TDV", "a binary Tecplot file; write it as ASCII"),
    SIGNATURE(0, "SQLite format", "a GeoPackage or another database" BY_OGR),
    SIGNATURE(0, "\0\0\x27\x0a", "a shapefile" BY_OGR),
    SIGNATURE(0, "%PDF-", "a PDF document" NOT_A_TABLE),
    SIGNATURE(0, "CDF\1", PACKED("NetCDF")),
    SIGNATURE(0, "CDF\2", PACKED("NetCDF")),
    SIGNATURE(0, "CDF\5", PACKED("NetCDF")),
    SIGNATURE(0, "\x89HDF", PACKED("NetCDF")),
    SIGNATURE(0, "LASF", PACKED("LAS")),
    SIGNATURE(0, "ply\n", PACKED("PLY")),
    SIGNATURE(0, "ply\r", PACKED("PLY"))};

const char *fcast_foreign_bytes(fcast_cell head) {
    for (size_t i = 0; i < sizeof binary_files / sizeof *binary_files; i++) {
        const signature *known = &binary_files[i];
        if (fcast_cell_length(head) >= known->offset + known->length &&
            memcmp(head.at + known->offset, known->bytes, known->length) == 0)
            return known->meaning;
    }
    return NULL;
}

// The first that fits is meant.
static const struct {
    const char *start, *later; // what the text starts with, in any case, and what it holds anywhere
    const char *meaning;
} text_files[] = {
    {"version https://git-lfs", "", "a pointer to a file in Git LFS; fetch that with git lfs pull"},
    {"<!DOCTYPE html", "", WEB_PAGE},
    {"<html", "", WEB_PAGE},
    {"<", "<kml", "KML" BY_OGR},
    {"<", "<gpx", "GPX" BY_OGR " track_points"},
    {"<", "<VTKFile", "a VTK file" EXPORT_POINTS},
    {"<?xml", "", "XML" NOT_A_TABLE},
    {"{", "\"coordinates\"", "GeoJSON" BY_OGR},
    {"{\\rtf", "", "rich text; save it as plain text"},
    {"# vtk DataFile", "", "a VTK file" EXPORT_POINTS},
    {"# .PCD", "", "a point cloud of the Point Cloud Library; convert it with pcl_pcd2ply"},
    {"$MeshFormat", "", "a Gmsh mesh" EXPORT_POINTS},
    {"solid", "facet normal", "an STL surface" EXPORT_POINTS},
    {"netcdf ", "dimensions:", "the text that ncdump prints; make NetCDF of it with ncgen"},
    {"ncols", "", "an ASCII raster" BY_GDAL},
    {"north:", "south:", "an ASCII raster" BY_GDAL},
    {"DSAA", "", "a Surfer grid" BY_GDAL},
    {"GOCAD ", "HEADER", "a GOCAD object" EXPORT_POINTS},
    {"0", "\nSECTION", "a DXF drawing" EXPORT_POINTS},
    {"~V", "~C", "a well log in the Log ASCII Standard; save it as CSV, with the position of each sample"},
    {"#", "\n~V", "a well log in the Log ASCII Standard; save it as CSV, with the position of each sample"},
    {"$G", "*", "a log of NMEA sentences; convert it with: gpsbabel -t -i nmea -f FILE -o unicsv -F out.csv"},
    {"", "\nFoamFile", PACKED("an OpenFOAM file")}};

static bool is_json(fcast_cell head) {
    if (!fcast_cell_starts_with(head, "{") && !fcast_cell_starts_with(head, "["))
        return false;
    if (*head.at == '[') {
        head.at++;
        fcast_cell_trim(&head);
        fcast_cell rest = head, line = fcast_cell_take_line(&rest);
        if (fcast_cell_starts_with(head, "[") || fcast_cell_starts_with(head, "\"") ||
            fcast_cell_numbers(fcast_cell_take_item(&line, ']'), NULL, 0) > 1)
            return true;
    }
    if (!fcast_cell_starts_with(head, "{"))
        return false;
    head.at++;
    fcast_cell_trim(&head);
    return fcast_cell_starts_with(head, "\"") || fcast_cell_starts_with(head, "'");
}

// An instrument's preamble may be XML too, but then rows follow it. The head's last line may be cut.
static bool is_markup(fcast_cell head) {
    size_t lines = 0, tagged = 0;
    fcast_cell line = head;
    for (fcast_cell rest = head; rest.at < rest.end; lines++) {
        line = fcast_cell_take_line(&rest);
        tagged += fcast_cell_starts_with(line, "<");
    }
    return fcast_cell_starts_with(head, "<") &&
           (fcast_cell_holds(head, "xmlns") || fcast_cell_starts_with(line, "</") ||
            (fcast_cell_holds(head, "</") && tagged + 1 >= lines));
}

// The scan's columns and rows, the scanner's place and axes, and a matrix.
static bool is_ptx(fcast_cell head) {
    static const size_t widths[] = {1, 1, 3, 3, 3, 3, 4, 4, 4, 4};
    for (size_t i = 0; i < sizeof widths / sizeof *widths; i++)
        if (fcast_cell_numbers(fcast_cell_take_line(&head), NULL, 0) != widths[i])
            return false;
    return true;
}

// In OBJ and OFF the faces and normals are rows of numbers like the vertices.
static bool is_mesh(fcast_cell head) {
    fcast_cell line = fcast_cell_take_line(&head);
    if (fcast_is_one_of(fcast_cell_as_text(line).text, "OFF COFF NOFF CNOFF"))
        return fcast_cell_numbers(fcast_cell_take_line(&head), NULL, 0) == 3;
    for (; head.at < head.end; line = fcast_cell_take_line(&head)) {
        if (fcast_cell_starts_with(line, "v ") || fcast_cell_starts_with(line, "vn "))
            return fcast_cell_numbers((fcast_cell){line.at + 2, line.end, false}, NULL, 0) >= 3;
        if (line.at < line.end && *line.at != '#' && !fcast_cell_starts_with(line, "mtllib ") &&
            !fcast_cell_starts_with(line, "usemtl ") && !fcast_cell_starts_with(line, "o ") &&
            !fcast_cell_starts_with(line, "g "))
            return false;
    }
    return false;
}

static const struct {
    bool (*fits)(fcast_cell head);
    const char *meaning;
} structures[] = {{is_json, "JSON" NOT_A_TABLE},
                  {is_markup, "XML" NOT_A_TABLE},
                  {is_ptx, "a PTX scan, whose points are in the scanner's own frame" EXPORT_POINTS},
                  {is_mesh, "an OBJ or OFF mesh" EXPORT_POINTS}};

const char *fcast_foreign_text(fcast_cell head) {
    fcast_cell_trim(&head);
    for (size_t i = 0; i < sizeof text_files / sizeof *text_files; i++)
        if (fcast_cell_starts_with(head, text_files[i].start) && fcast_cell_holds(head, text_files[i].later))
            return text_files[i].meaning;
    for (size_t i = 0; i < sizeof structures / sizeof *structures; i++)
        if (structures[i].fits(head))
            return structures[i].meaning;
    return NULL;
}
