// ImGui's own SDL back end would link SDL into the program, so the few events that the panel needs are
// passed on here.
#include "render/window/ui.h"

#include <algorithm>
#include <backends/imgui_impl_opengl3.h>
#include <cmath>
#include <imgui.h>

extern "C" {
#include "render/embedded.h"
}

namespace {

constexpr float font_size = 15, label_width = 92;

float unit() {
    return ImGui::GetFontSize() / font_size;
}

ImU32 packed(uint32_t rgba) {
    return IM_COL32(rgba >> 24, rgba >> 16 & 255, rgba >> 8 & 255, rgba & 255);
}

// ---- Input; ImGui 1.87 replaced its arrays of buttons and keys with a queue of events ----

constexpr struct {
    SDL_Scancode code;
    decltype(ImGuiKey_Tab) key;
} editing_keys[] = {{SDL_SCANCODE_LEFT, ImGuiKey_LeftArrow}, {SDL_SCANCODE_RIGHT, ImGuiKey_RightArrow},
                    {SDL_SCANCODE_HOME, ImGuiKey_Home},      {SDL_SCANCODE_END, ImGuiKey_End},
                    {SDL_SCANCODE_DELETE, ImGuiKey_Delete},  {SDL_SCANCODE_BACKSPACE, ImGuiKey_Backspace},
                    {SDL_SCANCODE_RETURN, ImGuiKey_Enter},   {SDL_SCANCODE_KP_ENTER, ImGuiKey_Enter},
                    {SDL_SCANCODE_ESCAPE, ImGuiKey_Escape}};

#if IMGUI_VERSION_NUM >= 18700
void move_mouse(ImGuiIO &io, float x, float y) {
    io.AddMousePosEvent(x, y);
}

void set_button(ImGuiIO &io, int button, bool down) {
    io.AddMouseButtonEvent(button, down);
}

void turn_wheel(ImGuiIO &io, float steps) {
    io.AddMouseWheelEvent(0, steps);
}

void set_key(ImGuiIO &io, decltype(ImGuiKey_Tab) key, bool down) {
    io.AddKeyEvent(key, down);
}

void set_control(ImGuiIO &io, bool down) {
#if IMGUI_VERSION_NUM >= 18900
    io.AddKeyEvent(ImGuiMod_Ctrl, down);
#else
    io.AddKeyEvent(ImGuiKey_ModCtrl, down);
#endif
}
#else
void move_mouse(ImGuiIO &io, float x, float y) {
    io.MousePos = {x, y};
}

void set_button(ImGuiIO &io, int button, bool down) {
    io.MouseDown[button] = down;
}

void turn_wheel(ImGuiIO &io, float steps) {
    io.MouseWheel += steps;
}

void set_key(ImGuiIO &io, int key, bool down) {
    io.KeyMap[key] = key;
    io.KeysDown[key] = down;
}

void set_control(ImGuiIO &io, bool down) {
    io.KeyCtrl = down;
}
#endif

// ---- Looks ----

void set_colors(bool dark) {
    const struct {
        ImGuiCol part;
        uint32_t light, dark;
    } colors[] = {{ImGuiCol_Text, 0x1b212bff, 0xe8ebf0ff},
                  {ImGuiCol_TextDisabled, 0x626c7cff, 0x939dadff},
                  {ImGuiCol_WindowBg, 0xf3f5f8ff, 0x181c25ff},
                  {ImGuiCol_PopupBg, 0xffffffff, 0x232935ff},
                  {ImGuiCol_Border, 0xd3d8e0ff, 0x333b4aff},
                  {ImGuiCol_FrameBg, 0xe3e7edff, 0x272e3bff},
                  {ImGuiCol_FrameBgHovered, 0xd9dfe8ff, 0x313a4aff},
                  {ImGuiCol_FrameBgActive, 0xd9dfe8ff, 0x313a4aff},
                  {ImGuiCol_Button, 0xe3e7edff, 0x272e3bff},
                  {ImGuiCol_ButtonHovered, 0xcfdcf0ff, 0x34476aff},
                  {ImGuiCol_ButtonActive, 0xb4cbeeff, 0x3f5a8cff},
                  {ImGuiCol_Header, 0x00000000, 0x00000000},
                  {ImGuiCol_HeaderHovered, 0xdde5f2ff, 0x2c3a54ff},
                  {ImGuiCol_HeaderActive, 0xcfdcf0ff, 0x34476aff},
                  {ImGuiCol_SliderGrab, 0x00000000, 0x00000000},
                  {ImGuiCol_SliderGrabActive, 0x00000000, 0x00000000},
                  {ImGuiCol_CheckMark, 0x2f6fd0ff, 0x7fabf2ff},
                  {ImGuiCol_Separator, 0xd9dee6ff, 0x2c3340ff},
                  {ImGuiCol_ScrollbarBg, 0x00000000, 0x00000000},
                  {ImGuiCol_ScrollbarGrab, 0xc3cad5ff, 0x3b4455ff}};
    for (const auto &color : colors)
        ImGui::GetStyle().Colors[color.part] =
            ImGui::ColorConvertU32ToFloat4(packed(dark ? color.dark : color.light));
}

void set_sizes(float scale) {
    ImGuiStyle &style = ImGui::GetStyle();
    style.WindowPadding = {14, 10};
    style.FramePadding = {7, 3};
    style.ItemSpacing = {6, 5};
    style.FrameRounding = style.GrabRounding = style.PopupRounding = 4;
    style.GrabMinSize = 7;
    style.ScrollbarSize = 10;
    style.ScaleAllSizes(scale);
}

void add_font(float scale) {
    static const ImWchar ranges[] = {0x20,   0x17f,  0x370,  0x3ff,  0x2010, 0x2027,
                                     0x2190, 0x2193, 0x2212, 0x2212, 0};
    ImFontConfig config;
    config.FontDataOwnedByAtlas = false;
    const uintptr_t bytes =
        reinterpret_cast<uintptr_t>(fcast_font_end) - reinterpret_cast<uintptr_t>(fcast_font);
    ImGui::GetIO().Fonts->AddFontFromMemoryTTF(const_cast<unsigned char *>(fcast_font),
                                               static_cast<int>(bytes), font_size * scale, &config, ranges);
}

// Writes the label at the left; the widget that follows fills the row. Follow that with ImGui::PopID.
void begin_row(const char *label) {
    ImGui::PushID(label);
    ImGui::AlignTextToFramePadding();
    ImGui::TextDisabled("%s", label);
    ImGui::SameLine(ImGui::GetStyle().WindowPadding.x + label_width * unit());
}

float share_of_row(int count) {
    const auto parts = static_cast<float>(count);
    return (ImGui::GetContentRegionAvail().x - (parts - 1) * ImGui::GetStyle().ItemSpacing.x) / parts;
}

// A bar along the foot of the last slider, in place of a handle that would cover its number.
void draw_gauge(double value, const fcast_ui_range &range) {
    const double share = range.logarithmic ? std::log(value / range.min) / std::log(range.max / range.min)
                                           : (value - range.min) / (range.max - range.min);
    const ImVec2 low = ImGui::GetItemRectMin(), high = ImGui::GetItemRectMax();
    const float inset = 3 * unit(), filled = share > 0 ? static_cast<float>(std::min(share, 1.0)) : 0;
    ImGui::GetWindowDrawList()->AddRectFilled(
        {low.x + inset, high.y - inset}, {low.x + 2 * inset + filled * (high.x - low.x - 3 * inset), high.y},
        ImGui::GetColorU32(ImGuiCol_CheckMark), unit());
}

} // namespace

bool fcast_ui_open(float scale) {
    ImGui::CreateContext();
    ImGui::GetIO().IniFilename = nullptr;
    set_sizes(scale);
    add_font(scale);
    if (ImGui_ImplOpenGL3_Init("#version 330 core"))
        return true;
    ImGui::DestroyContext();
    return false;
}

void fcast_ui_close(void) {
    ImGui_ImplOpenGL3_Shutdown();
    ImGui::DestroyContext();
}

void fcast_ui_take_event(const SDL_Event *event, float density) {
    ImGuiIO &io = ImGui::GetIO();
    if (event->type == SDL_MOUSEMOTION) {
        move_mouse(io, density * static_cast<float>(event->motion.x),
                   density * static_cast<float>(event->motion.y));
    } else if (event->type == SDL_MOUSEBUTTONDOWN || event->type == SDL_MOUSEBUTTONUP) {
        move_mouse(io, density * static_cast<float>(event->button.x),
                   density * static_cast<float>(event->button.y));
        const int button = event->button.button;
        set_button(io,
                   button == SDL_BUTTON_LEFT    ? 0
                   : button == SDL_BUTTON_RIGHT ? 1
                                                : 2,
                   event->type == SDL_MOUSEBUTTONDOWN);
    } else if (event->type == SDL_MOUSEWHEEL) {
        turn_wheel(io, static_cast<float>(event->wheel.y));
    } else if (event->type == SDL_TEXTINPUT) {
        io.AddInputCharactersUTF8(event->text.text);
    } else if (event->type == SDL_KEYDOWN || event->type == SDL_KEYUP) {
        set_control(io, (event->key.keysym.mod & KMOD_CTRL) != 0);
        for (const auto &editing : editing_keys)
            if (editing.code == event->key.keysym.scancode)
                set_key(io, editing.key, event->type == SDL_KEYDOWN);
    }
}

void fcast_ui_begin_frame(int width, int height, double seconds_since_last, bool dark) {
    ImGuiIO &io = ImGui::GetIO();
    io.DisplaySize = {static_cast<float>(width), static_cast<float>(height)};
    io.DeltaTime = static_cast<float>(std::max(seconds_since_last, 1e-4));
    set_colors(dark);
    ImGui_ImplOpenGL3_NewFrame();
    ImGui::NewFrame();
}

void fcast_ui_end_frame(void) {
    ImGui::Render();
}

void fcast_ui_draw(void) {
    ImGui_ImplOpenGL3_RenderDrawData(ImGui::GetDrawData());
}

bool fcast_ui_has_popup(void) {
    return ImGui::IsPopupOpen("", ImGuiPopupFlags_AnyPopup);
}

bool fcast_ui_is_typing(void) {
    return ImGui::GetIO().WantTextInput;
}

bool fcast_ui_is_held(void) {
    return ImGui::IsAnyItemActive() && ImGui::IsMouseDown(0);
}

void fcast_ui_begin_panel(float left, float width, float height) {
    ImGui::SetNextWindowPos({left, -1});
    ImGui::SetNextWindowSize({width + 1, height + 2});
    ImGui::Begin("panel", nullptr,
                 ImGuiWindowFlags_NoTitleBar | ImGuiWindowFlags_NoResize | ImGuiWindowFlags_NoMove);
}

void fcast_ui_begin_overlay(const char *name, float x, float y, float pivot_x, float pivot_y) {
    ImGui::SetNextWindowPos({x, y}, ImGuiCond_Always, {pivot_x, pivot_y});
    ImGui::SetNextWindowBgAlpha(0.96F);
    ImGui::PushStyleVar(ImGuiStyleVar_WindowRounding, 7 * unit());
    ImGui::Begin(name, nullptr,
                 ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_AlwaysAutoResize |
                     ImGuiWindowFlags_NoInputs | ImGuiWindowFlags_NoFocusOnAppearing);
    ImGui::PopStyleVar();
}

void fcast_ui_end(void) {
    ImGui::End();
}

bool fcast_ui_section(const char *title) {
    ImGui::Spacing();
    ImGui::Separator();
    return ImGui::CollapsingHeader(title, ImGuiTreeNodeFlags_DefaultOpen);
}

void fcast_ui_same_row(void) {
    ImGui::SameLine();
}

void fcast_ui_text(const char *text) {
    ImGui::PushTextWrapPos(520 * unit());
    ImGui::TextUnformatted(text);
    ImGui::PopTextWrapPos();
}

void fcast_ui_hint(const char *text) {
    ImGui::PushTextWrapPos();
    ImGui::TextDisabled("%s", text);
    ImGui::PopTextWrapPos();
}

void fcast_ui_pair(const char *name, const char *text, float name_width) {
    ImGui::TextDisabled("%s", name);
    ImGui::SameLine(name_width * unit());
    ImGui::TextUnformatted(text);
}

int fcast_ui_buttons(const char *const *labels, int count) {
    const float width = share_of_row(count);
    int pressed = -1;
    for (int i = 0; i < count; i++) {
        if (i > 0)
            ImGui::SameLine();
        pressed = ImGui::Button(labels[i], {width, 0}) ? i : pressed;
    }
    return pressed;
}

bool fcast_ui_check(const char *label, bool *value) {
    return ImGui::Checkbox(label, value);
}

bool fcast_ui_choice(const char *label, const char *const *items, int first, int count, int *chosen) {
    const int before = *chosen;
    begin_row(label);
    ImGui::SetNextItemWidth(share_of_row(1));
    if (ImGui::BeginCombo("##choice", items[before], ImGuiComboFlags_HeightLarge)) {
        for (int i = first; i < count; i++)
            *chosen = ImGui::Selectable(items[i], i == before) ? i : *chosen;
        ImGui::EndCombo();
    }
    ImGui::PopID();
    return *chosen != before;
}

bool fcast_ui_slider(const char *label, double *values, int count, fcast_ui_range range) {
    begin_row(label);
    const float width = share_of_row(count);
    const ImGuiSliderFlags flags = ImGuiSliderFlags_AlwaysClamp | ImGuiSliderFlags_NoRoundToFormat |
                                   (range.logarithmic ? ImGuiSliderFlags_Logarithmic : ImGuiSliderFlags_None);
    bool changed = false;
    for (int i = 0; i < count; i++) {
        if (i > 0)
            ImGui::SameLine();
        ImGui::PushID(i);
        ImGui::SetNextItemWidth(width);
        changed |= ImGui::SliderScalar("##slider", ImGuiDataType_Double, &values[i], &range.min, &range.max,
                                       range.format, flags);
        draw_gauge(values[i], range);
        ImGui::PopID();
    }
    ImGui::PopID();
    return changed;
}

fcast_ui_area fcast_ui_begin_area(const char *name, float height) {
    const ImVec2 corner = ImGui::GetCursorScreenPos(), size = {share_of_row(1), height * unit()},
                 mouse = ImGui::GetMousePos();
    ImGui::InvisibleButton(name, size);
    return {corner.x,
            corner.y,
            size.x,
            size.y,
            unit(),
            mouse.x,
            mouse.y,
            ImGui::IsItemClicked(0),
            ImGui::IsItemActive(),
            ImGui::IsItemClicked(1)};
}

void fcast_ui_rectangle(float left, float top, float right, float bottom, uint32_t color) {
    ImGui::GetWindowDrawList()->AddRectFilled({left, top}, {right, bottom}, packed(color));
}

void fcast_ui_line(float from_x, float from_y, float to_x, float to_y, float width, uint32_t color) {
    ImGui::GetWindowDrawList()->AddLine({from_x, from_y}, {to_x, to_y}, packed(color), width);
}

void fcast_ui_disc(float x, float y, float radius, uint32_t color) {
    ImGui::GetWindowDrawList()->AddCircleFilled({x, y}, radius, packed(color));
}
