#include "engine/base/text.h"
#include "engine/base/time.h"
#include "translator/export/report/advice.h"
#include "translator/export/report/formats.h"
#include "translator/export/report/html.h"
#include "translator/export/report/page_assets.h"
#include "translator/host/charset.h"

namespace omfs {
namespace {

constexpr size_t kMostItems = 50;  // in what needs attention
constexpr size_t kMostMessages = 2000;
constexpr size_t kMostRanges = 3;

// "a, b and c"
std::string in_words(const std::vector<std::string>& parts) {
  std::string text;
  for (const std::string& part : parts)
    text += (text.empty() ? "" : &part == &parts.back() ? " and " : ", ") + part;
  return text;
}

class Page {
 public:
  Page(const Report& report, const TextOut& out)
      : report_(report),
        ledger_(report.ledger),
        out_(out),
        charset_(report.request.reading.charset) {}

  void write() const {
    out_(fmt::format("{}<title>What was saved from {}</title>\n<style>{}</style>\n<main>\n",
                     kPageHead, html_text(report_.request.image), kPageStyle));
    write_answer();
    out_("<section id=\"disk\"><h2>The disk</h2>\n" + picture_of_disk(report_) + "</section>\n");
    write_attention();
    write_files();
    write_next_step();
    out_(fmt::format("</main>\n<script>{}</script>\n</html>\n", kPageScript));
  }

 private:
  const Node& node(uint32_t item) const { return ledger_.listing().node(item); }

  // Each name may be in its own encoding.
  std::string shown(std::string_view path) const {
    std::string text;
    for (const std::string_view name : split(path, '/')) text += charset_.to_utf8(name) + '/';
    text.pop_back();
    return html_text(text);
  }

  std::string answer() const {
    const uint64_t all = report_.files.size();
    const uint64_t whole = report_.count(FileState::whole) + report_.count(FileState::renamed);
    std::vector<std::string> rest;
    const auto add = [&](uint64_t count, std::string_view one, std::string_view many) {
      if (count != 0)
        rest.push_back(fmt::format("{} {}", grouped_count(count), count == 1 ? one : many));
    };
    add(report_.count(FileState::damaged), "is damaged", "are damaged");
    add(report_.count(FileState::left_out), "was left out", "were left out");
    add(report_.count(FileState::deleted) + report_.count(FileState::undecided) +
            report_.count(FileState::carved),
        "was recovered by a search", "were recovered by a search");
    if (!report_.disk_problems.empty()) rest.emplace_back("others may be missing");
    if (all == 0)
      return report_.is_clean() ? "No files were found."
                                : "No files were found on this damaged disk.";
    const std::string saved =
        whole != all ? fmt::format("{} of {} {} saved whole", grouped_count(whole),
                                   grouped_count(all, "file"), whole == 1 ? "was" : "were")
        : all == 1   ? "The one file was saved whole"
                     : fmt::format("All {} were saved whole", grouped_count(all, "file"));
    if (!rest.empty())
      return fmt::format("{}{} {}.", saved, whole == all ? ", but" : ";", in_words(rest));
    return saved + (report_.is_clean() ? "." : ", but there were problems.");
  }

  void write_answer() const {
    const ExportRequest& request = report_.request;
    out_(fmt::format(
        "<header class=\"{}\"><h1>{}</h1>\n<p>{}{} went from <bdi>{}</bdi> to <bdi>{}</bdi> on {} "
        "UTC.</p></header>\n",
        report_.is_clean() ? "good" : "troubled", answer(), format_size(ledger_.totals().bytes),
        request.paths.empty() ? "" : ", in the paths that you chose,", html_text(request.image),
        request.output == "-" ? "standard output" : html_text(request.output),
        format_time(now_ms()).substr(0, 16)));
  }

  std::string describe_ranges(uint32_t file) const {
    const std::span<const Range> ranges = ledger_.unreadable(file);
    uint64_t lost = 0;
    for (const Range range : ranges) lost += range.length;
    const uint64_t size = node(file).content.size();
    if (lost == size) return "None of it could be read: it holds only zeros.";
    // Rounded down, so that a damaged file is never 100% there.
    const auto share = static_cast<double>(size - lost) / static_cast<double>(size);
    const uint64_t tenths = std::min<uint64_t>(999, static_cast<uint64_t>(share * 1000));
    return fmt::format("{}.{}% was saved. Zeros stand in for {}, at bytes {}{}.", tenths / 10,
                       tenths % 10, format_size(lost),
                       format_ranges(ranges.first(std::min(ranges.size(), kMostRanges))),
                       ranges.size() > kMostRanges ? " and elsewhere" : "");
  }

  // Empty if there is nothing to say.
  std::string explanation(uint32_t file, FileState state) const {
    if (state == FileState::left_out) return "It is not in the output.";
    std::string text = ledger_.unreadable(file).empty() ? "" : describe_ranges(file);
    const auto add = [&](std::string_view more) {
      text.append(text.empty() ? "" : " ").append(more);
    };
    if (node(file).origin == Origin::deleted) add("It had been deleted.");
    if (node(file).origin == Origin::carved) add("Only its data was found, with no name.");
    if (state == FileState::renamed) add("It was " + shown(ledger_.former_path(file)) + ".");
    for (const Note& note : node(file).notes) {
      if (state != FileState::renamed) add("(" + html_text(note.text) + ")");
    }
    return text;
  }

  void write_attention() const {
    out_("<section id=\"attention\"><h2>What needs attention</h2>\n<ul>\n");
    const auto item = [&](std::string_view state, std::string_view html) {
      out_(fmt::format("<li><span class=\"state\" data-state=\"{0}\">{0}</span><div>{1}</div>\n",
                       state, html));
    };
    const auto more = [&](size_t count, std::string_view where) {
      if (count > kMostItems)
        out_(fmt::format("<li>{} more are in {}.\n", grouped_count(count - kMostItems), where));
    };
    if (!report_.failure.empty()) item("stopped", html_text(report_.failure));
    for (size_t index = 0; index < std::min(report_.disk_problems.size(), kMostItems); ++index)
      item("problem", html_text(report_.disk_problems[index]));
    more(report_.disk_problems.size(), "the messages");
    size_t count = 0;
    for (const uint32_t file : report_.files) {
      const FileState state = report_.state_of(file);
      if ((state > FileState::damaged && !has_problem(node(file))) || ++count > kMostItems)
        continue;
      item(name_of(state), fmt::format("<b><bdi>{}</bdi></b><p class=\"quiet\">{}</p>",
                                       shown(ledger_.path(file)), explanation(file, state)));
    }
    more(count, "the list of files, where you can choose a state");
    out_(report_.is_clean() ? "</ul>\n<p>Nothing: no damage was found.</p>\n" : "</ul>\n");
    out_(fmt::format(
        "<p class=\"quiet\">A file is whole if every byte of it was read. The disk keeps no "
        "checksums of files, so play a few before you part with it.{}</p>\n",
        report_.request.reading.mapfile.empty()
            ? " If ddrescue made this image, give its map with --mapfile: without it, what it "
              "could not read passes for whole."
            : ""));
    write_messages();
    out_("</section>\n");
  }

  // The worst first, since the list may be cut.
  void write_messages() const {
    const std::vector<Note>& messages = report_.messages;
    if (messages.empty()) return;
    out_(fmt::format("<details id=\"messages\"><summary>{} from the export</summary><pre>",
                     grouped_count(messages.size(), "message")));
    size_t count = 0;
    for (const Severity severity : {Severity::loss, Severity::warning, Severity::hint}) {
      for (const Note& message : messages) {
        if (message.severity == severity && ++count <= kMostMessages)
          out_(fmt::format("{}: {}\n", label_of(severity), html_text(message.text)));
      }
    }
    out_(count > kMostMessages ? "A .json report has the rest.</pre></details>\n"
                               : "</pre></details>\n");
  }

  // As lines of text, from which the script shows only what is asked for.
  void write_files() const {
    out_(fmt::format(
        "<section id=\"files\" data-by=\"{}\"><h2>All files</h2>\n<div id=\"controls\">"
        "<input id=\"search\" type=\"search\" placeholder=\"Search by name\" aria-label=\"Search\">"
        "<select id=\"state\" aria-label=\"State\"><option value=\"\">every state</option>",
        report_.request.reading.library ? "top" : "folder"));
    for (size_t state = 0; state < kStateNames.size(); ++state) {
      if (report_.counts[state] == 0) continue;
      out_(fmt::format("<option value=\"{0}\">{0} ({1})</option>", kStateNames[state],
                       grouped_count(report_.counts[state])));
    }
    out_(
        "</select></div>\n<p id=\"count\" class=\"quiet\" role=\"status\"></p>"
        "<div id=\"groups\"></div>\n<pre id=\"data\">");
    for (const uint32_t file : report_.files) {
      const FileState state = report_.state_of(file);
      out_(fmt::format("{}\t{}\t{}\t{}\n", name_of(state), format_size(node(file).content.size()),
                       shown(ledger_.path(file)), explanation(file, state)));
    }
    out_("</pre></section>\n");
  }

  void write_next_step() const {
    const Advice advice = next_step(report_);
    out_(fmt::format("<section id=\"next\"><h2>What to try next</h2>\n<p>{}</p>\n",
                     html_text(advice.reason)));
    for (const std::string& command : advice.commands)
      out_(fmt::format("<pre><code>{}</code></pre>\n", html_text(command)));
    out_("</section>\n");
  }

  const Report& report_;
  const Ledger& ledger_;
  const TextOut& out_;
  Charset charset_;
};

}  // namespace

void write_page(const Report& report, const TextOut& out) { Page(report, out).write(); }

}  // namespace omfs
