#include "translator/replaytv/show_text.h"

#include <fmt/core.h>

#include "engine/base/names.h"
#include "engine/base/text.h"
#include "engine/base/time.h"

namespace omfs {
namespace {

// UTF-8 that both a terminal and XML take as text.
std::string one_line(std::string_view stored, const Charset& charset) {
  const std::string utf8 = charset.to_utf8(stored);
  std::string text;
  for (std::string_view rest = utf8; !rest.empty();) {
    const char32_t character = take_character(rest).value_or(U'\0');
    const bool usable = !is_control(character) && character != 0xFFFE && character != 0xFFFF;
    append_character(text, usable ? character : U' ');
  }
  return std::string(trim(text));
}

std::string as_visible_name(std::string name) {
  std::fill_n(name.begin(), std::min(name.find_first_not_of('.'), name.size()), '_');
  return as_path_step(name);
}

std::string element(std::string_view name, std::string_view text) {
  std::string escaped;
  for (const char& byte : text) {
    escaped += byte == '&'   ? "&amp;"
               : byte == '<' ? "&lt;"
               : byte == '>' ? "&gt;"
                             : std::string_view(&byte, 1);
  }
  return fmt::format("<{0}>{1}</{0}>", name, escaped);
}

// How a guide separates names is unknown. A comma may be part of one, so semicolons go first.
std::vector<std::string_view> members_of(std::string_view list) {
  std::vector<std::string_view> members;
  for (const std::string_view member :
       split(list, list.find(';') != std::string_view::npos ? ';' : ',')) {
    if (!trim(member).empty()) members.push_back(trim(member));
  }
  return members;
}

}  // namespace

std::string date_of_show(uint32_t id) {
  const std::string time = format_time(uint64_t{id} * 1000);
  return time.substr(0, time.find(' '));
}

ShowName name_of_show(const ShowRecord& record, const Charset& charset) {
  const std::string title = as_visible_name(one_line(record.title, charset));
  if (record.is_film) {
    return {std::string(kFilmsFolder),
            record.year == 0 ? title : fmt::format("{} ({})", title, record.year)};
  }
  const std::string episode = one_line(record.episode, charset);
  return {fit_name(title), as_path_step(fmt::format("{} - {}{}{}", title, date_of_show(record.id),
                                                    episode.empty() ? "" : " - ", episode))};
}

std::string nfo_of_show(const ShowRecord& record, const Charset& charset) {
  std::string body;
  const auto add = [&](std::string_view name, std::string_view text) {
    if (!text.empty()) body += fmt::format("  {}\n", element(name, text));
  };
  const auto line = [&](std::string_view stored) { return one_line(stored, charset); };
  const std::string title = line(record.title);
  const std::string episode = line(record.episode);
  add("title", record.is_film || episode.empty() ? title : episode);
  add(record.is_film ? "tagline" : "showtitle", record.is_film ? episode : title);
  if (record.year != 0) add("year", std::to_string(record.year));
  add("plot", line(record.description));
  add("aired", date_of_show(record.id));
  add("dateadded", format_time(uint64_t{record.id} * 1000));
  add("studio", line(record.station));
  if (record.minutes != 0) add("runtime", std::to_string(record.minutes));
  if (record.part != 0) add("tag", fmt::format("Part {} of {}", record.part, record.parts));
  const std::string genres = line(record.genres);
  for (const std::string_view genre : members_of(genres)) add("genre", genre);
  add("director", line(record.director));
  for (const std::string& cast : {line(record.actors), line(record.guests)}) {
    for (const std::string_view name : members_of(cast))
      body += fmt::format("  <actor>{}</actor>\n", element("name", name));
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n<{0}>\n{1}</{0}>\n",
      record.is_film ? "movie" : "episodedetails", body);
}

}  // namespace omfs
