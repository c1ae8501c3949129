#include "documents/xml.hpp"

#include <array>
#include <utility>

#include "support/tables.hpp"

namespace msoc::documents {
namespace {

constexpr std::string_view kXmlNamespace = "http://www.w3.org/XML/1998/namespace";
constexpr std::string_view kXmlnsNamespace = "http://www.w3.org/2000/xmlns/";

struct GivenUp {};

// What a byte can be: the start of a name, a later part of one, or a character that stands for itself anywhere.
constexpr unsigned char kNameStart = 1, kNamePart = 2, kPlain = 4;

constexpr std::array<unsigned char, 256> kRoles = [] {
  std::array<unsigned char, 256> roles{};
  for (int byte = 0; byte < 256; ++byte) {
    const bool starts = ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z') || byte == '_' || byte == ':' || byte >= 0x80;
    const bool goes_on = starts || (byte >= '0' && byte <= '9') || byte == '-' || byte == '.';
    const bool is_plain = byte >= ' ' && byte < 0x80 && std::string_view("<&]\"'").find(char(byte)) > 4;
    roles[byte] = (starts ? kNameStart : 0) | (goes_on ? kNamePart : 0) | (is_plain ? kPlain : 0);
  }
  return roles;
}();

bool has_role(char byte, unsigned char role) { return kRoles[static_cast<unsigned char>(byte)] & role; }

void give_up_unless(bool holds) {
  if (!holds) throw GivenUp{};
}

bool is_xml_character(Id code) {
  if (code < ' ') return is_blank(static_cast<char>(code));
  return code < 0xD800 || (code >= 0xE000 && code < 0xFFFE) || (code >= 0x10000 && code < 0x110000);
}

class XmlScanner {
 public:
  XmlScanner(Budget& budget, const XmlRequest& request)
      : budget_(budget), request_(request), codes_(budget), expanded_names_(budget) {
    recent_names_.fill(kNone);
    no_prefix_ = name_id("");
    const Id xml = name_id("xml");
    names_[no_prefix_].uri = uri_id("");
    names_[xml].uri = uri_id(kXmlNamespace);
  }

  XmlShape scan(std::string_view prolog, std::string_view body) && {
    if (request_.all_nodes) {
      open_.push_back({add_node(NodeKind::kDocument, no_prefix_), no_prefix_, 0});
      if (request_.with_text) leaves_ = &shape_.attributes[""];
    }
    const std::size_t outside = open_.size();
    text_ = prolog;
    read_outside();
    text_ = body;
    at_ = 0;
    give_up_unless(take("<"));
    read_start_tag();
    while (open_.size() > outside) read_content();
    read_outside();
    return std::move(shape_);
  }

 private:
  struct Name {
    std::string_view text;
    // With all nodes: its two parts, once it is met as the name of a node; and its namespace as a prefix.
    Id prefix = kNone, local = kNone, uri = kNone;
    // The last tag in which it named an attribute.
    std::size_t tag = 0;
    // As the name of an attribute.
    bool is_wanted = false, is_tokenized = false;
    Column* column = nullptr;
  };
  struct Open {
    Id node, name;
    std::size_t shadowed;  // the size of `shadowed_` before its tag
  };
  struct Attribute {
    Id name;
    std::size_t start, end;  // in `values_`
  };

  // Before or after the root element.
  void read_outside() {
    while (skip_blanks(), at_ < text_.size()) give_up_unless(take("<") && read_comment_or_instruction());
  }

  // Reads text up to some markup, and that markup.
  void read_content() {
    has_text_ |= read_characters('<', request_.with_text ? &shape_.texts.data : nullptr);
    if (peek() == '!' && take("![CDATA[")) {
      has_text_ |= read_verbatim("]]>", request_.with_text ? &shape_.texts.data : nullptr);
      return;
    }
    if (std::exchange(has_text_, false)) {
      const Id node = request_.all_nodes ? add_node(NodeKind::kText, no_prefix_) : open_.back().node;
      if (request_.with_text) shape_.texts.close(budget_, node);
    }
    if (take("/")) {
      give_up_unless(take(names_[open_.back().name].text));
      skip_blanks();
      give_up_unless(take(">"));
      close_element();
    } else if (!read_comment_or_instruction()) {
      read_start_tag();
    }
  }

  bool read_comment_or_instruction() {
    const bool is_comment = take("!--");
    if (!is_comment && !take("?")) return false;
    const Id target = is_comment ? no_prefix_ : read_name();
    if (!is_comment) {
      std::string lower(names_[target].text);
      for (char& sign : lower) sign |= 0x20;
      give_up_unless(lower != "xml" && (skip_blanks() || text_.substr(at_, 2) == "?>"));
      give_up_unless(!request_.all_nodes || names_[target].text.find(':') == text_.npos);
    }
    read_verbatim(is_comment ? "--" : "?>", leaves_ ? &leaves_->data : nullptr);
    give_up_unless(!is_comment || take(">"));
    if (request_.all_nodes) {
      const Id node = add_node(is_comment ? NodeKind::kComment : NodeKind::kInstruction, target);
      if (leaves_) leaves_->close(budget_, node);
    }
    return true;
  }

  void read_start_tag() {
    const Id name = read_name();
    const std::size_t shadowed = shadowed_.size();
    ++tag_;
    attributes_.clear();
    values_.clear();
    while (skip_blanks() && has_role(peek(), kNameStart)) read_attribute();
    const bool is_empty = take("/");
    give_up_unless(take(">"));
    const Id uri = request_.all_nodes ? namespace_of(name) : 0;
    push_within(budget_, open_, Open{add_node(NodeKind::kElement, name, uri), name, shadowed});
    for (const Attribute& attribute : attributes_) add_attribute(attribute);
    if (is_empty) close_element();
  }

  void read_attribute() {
    const Id id = read_name();
    give_up_unless(std::exchange(names_[id].tag, tag_) != tag_);
    skip_blanks();
    give_up_unless(take("="));
    skip_blanks();
    const char quote = peek();
    give_up_unless(take("\"") || take("'"));
    const std::size_t start = values_.size();
    read_characters(quote, &values_);
    const std::string_view value = std::string_view(values_).substr(start), name = names_[id].text;
    if (names_[id].is_tokenized && !value.empty()) {
      give_up_unless(value.front() != ' ' && value.back() != ' ' && value.find("  ") == value.npos);
    }
    if (request_.all_nodes && name.substr(0, 5) == "xmlns" && (name.size() == 5 || name[5] == ':')) {
      split_name(id);
      declare(name.size() == 5 ? no_prefix_ : names_[id].local, value);
    } else if (request_.all_nodes || names_[id].is_wanted) {
      push_within(budget_, attributes_, Attribute{id, start, values_.size()});
    }
  }

  void add_attribute(const Attribute& attribute) {
    Column* column = leaves_;
    Id node = open_.back().node;
    if (request_.all_nodes) {
      split_name(attribute.name);
      const Id uri = names_[attribute.name].prefix == no_prefix_ ? 0 : namespace_of(attribute.name);
      if (uri != 0) {
        // Two prefixes may stand for one namespace.
        const Id expanded = expanded_names_.insert(uri, names_[attribute.name].local, static_cast<Id>(tags_.size()));
        if (expanded == tags_.size()) tags_.push_back(0);
        give_up_unless(std::exchange(tags_[expanded], tag_) != tag_);
      }
      node = add_node(NodeKind::kAttribute, attribute.name, uri);
    } else {
      Name& name = names_[attribute.name];
      column = name.column = name.column ? name.column : &shape_.attributes[std::string(name.text)];
    }
    if (!column) return;
    column->data.append(values_, attribute.start, attribute.end - attribute.start);
    column->close(budget_, node);
  }

  void close_element() {
    for (; shadowed_.size() > open_.back().shadowed; shadowed_.pop_back()) {
      names_[shadowed_.back().first].uri = shadowed_.back().second;
    }
    open_.pop_back();
  }

  Id add_node(NodeKind kind, Id name, Id uri = 0) {
    budget_.tick(8);
    const Id code = codes_.insert(name, uri * 8 + static_cast<Id>(kind), static_cast<Id>(shape_.names.size()));
    if (code == shape_.names.size()) shape_.names.push_back({kind, *uris_[uri], std::string(names_[name].text)});
    if (!open_.empty()) ++shape_.arities[open_.back().node];
    push_within(budget_, shape_.codes, code);
    push_within(budget_, shape_.arities, Id{0});
    return static_cast<Id>(shape_.codes.size() - 1);
  }

  void declare(Id prefix, std::string_view uri) {
    const std::string_view text = names_[prefix].text;
    give_up_unless((text == "xml") == (uri == kXmlNamespace) && text != "xmlns" && uri != kXmlnsNamespace);
    give_up_unless(text.empty() || !uri.empty());
    shadowed_.emplace_back(prefix, std::exchange(names_[prefix].uri, uri_id(uri)));
  }

  Id namespace_of(Id name) {
    split_name(name);
    const Id uri = names_[names_[name].prefix].uri;
    give_up_unless(uri != kNone);
    return uri;
  }

  void split_name(Id id) {
    if (names_[id].local != kNone) return;
    const std::string_view text = names_[id].text;
    const std::size_t colon = text.find(':');
    const std::string_view local = colon == text.npos ? text : text.substr(colon + 1);
    give_up_unless(colon != 0 && !local.empty() && has_role(local[0], kNameStart) && local.find(':') == local.npos);
    // Either may move the names.
    const Id prefix_id = colon == text.npos ? no_prefix_ : name_id(text.substr(0, colon)), local_id = name_id(local);
    names_[id].prefix = prefix_id;
    names_[id].local = local_id;
  }

  Id uri_id(std::string_view uri) {
    const auto [entry, is_new] = uri_ids_.try_emplace(std::string(uri), static_cast<Id>(uris_.size()));
    if (is_new) uris_.push_back(&entry->first);
    return entry->second;
  }

  Id read_name() {
    give_up_unless(has_role(peek(), kNameStart));
    const std::size_t start = at_;
    std::size_t hash = 0;
    for (; has_role(peek(), kNamePart); ++at_) hash = hash * 31 + text_[at_];
    const std::string_view text = text_.substr(start, at_ - start);
    budget_.tick(1 + text.size() / 8);
    Id& recent = recent_names_[hash % recent_names_.size()];
    if (recent == kNone || names_[recent].text != text) recent = name_id(text);
    return recent;
  }

  Id name_id(std::string_view text) {
    const auto [entry, is_new] = name_ids_.try_emplace(text, static_cast<Id>(names_.size()));
    if (!is_new) return entry->second;
    Name name{text};
    const std::string_view local = text.substr(text.rfind(':') + 1);
    name.is_wanted = request_.attributes.count("*") || request_.attributes.count(local.empty() ? text : local);
    name.is_tokenized = request_.tokenized.count(text);
    push_within(budget_, names_, name);
    if (std::any_of(text.begin(), text.end(), [](char byte) { return byte & 0x80; })) {
      shape_.unchecked.emplace_back(text);
    }
    return entry->second;
  }

  // Reads text up to a '<', or an attribute's value up to its quote, and moves past that. Returns whether there is any.
  bool read_characters(char end, std::string* out) {
    const std::size_t start = at_;
    while (true) {
      const std::size_t run = at_;
      while (has_role(peek(), kPlain)) ++at_;
      budget_.tick(1 + (at_ - run) / 8);
      if (out) out->append(text_.data() + run, at_ - run);
      const char sign = peek();
      if (sign == end) return at_++ > start;
      give_up_unless(sign != '<' && (sign != ']' || end != '<' || text_.substr(at_, 3) != "]]>"));
      Id code = sign == '&' ? read_reference() : read_character();
      if (end != '<' && is_blank(sign)) code = ' ';
      if (out) append_utf8(*out, code);
    }
  }

  // Reads text without references, and the `end` after it. Returns whether there is any.
  bool read_verbatim(std::string_view end, std::string* out) {
    const std::size_t start = at_;
    while (!take(end)) {
      budget_.tick();
      const Id code = read_character();
      if (out) append_utf8(*out, code);
    }
    return at_ > start + end.size();
  }

  // Any line end is a line feed.
  Id read_character() {
    give_up_unless(at_ < text_.size());
    const std::size_t start = at_;
    const Id code = next_code(text_, at_);
    give_up_unless(is_xml_character(code));
    if (text_[start] & 0x80) {
      std::string proper;
      append_utf8(proper, code);
      give_up_unless(text_.substr(start, at_ - start) == proper);
    }
    if (code == '\r') take("\n");
    return code == '\r' ? '\n' : code;
  }

  Id read_reference() {
    if (take("&amp;")) return '&';
    if (take("&lt;")) return '<';
    if (take("&gt;")) return '>';
    if (take("&quot;")) return '"';
    if (take("&apos;")) return '\'';
    give_up_unless(take("&#"));
    const Id base = take("x") ? 16 : 10;
    Id code = 0;
    for (Id digit; code < 0x110000 && (digit = hexadecimal_digit(peek())) < base; ++at_) code = code * base + digit;
    give_up_unless(take(";") && is_xml_character(code));
    return code;
  }

  // Returns whether there were any.
  bool skip_blanks() {
    const std::size_t start = at_;
    while (is_blank(peek())) ++at_;
    return at_ > start;
  }

  bool take(std::string_view word) {
    if (peek() != word[0] || text_.substr(at_, word.size()) != word) return false;
    at_ += word.size();
    return true;
  }

  // Is 0 past the end.
  char peek() const { return at_ < text_.size() ? text_[at_] : '\0'; }

  Budget& budget_;
  const XmlRequest& request_;
  std::string_view text_;
  std::size_t at_ = 0;
  XmlShape shape_;
  Column* leaves_ = nullptr;
  std::vector<Open> open_;
  bool has_text_ = false;

  // The start tag at hand: its number, and the attributes that are kept.
  std::size_t tag_ = 0;
  std::vector<Attribute> attributes_;
  std::string values_;

  // The maps are ordered, so that no choice of names can make them quadratic. Most names are found among the recent.
  std::vector<Name> names_;
  std::map<std::string_view, Id> name_ids_;
  std::array<Id, 1021> recent_names_;
  Id no_prefix_;
  std::vector<const std::string*> uris_;  // the first is that of no namespace
  std::map<std::string, Id> uri_ids_;
  std::vector<std::pair<Id, Id>> shadowed_;  // prefixes that open elements declare, each with its namespace before
  PairMap codes_, expanded_names_;
  std::vector<std::size_t> tags_;  // by expanded name, the last tag that had such an attribute
};

}  // namespace

std::optional<XmlShape> scan_xml(Budget& budget, std::string_view prolog, std::string_view body,
                                 const XmlRequest& request) {
  try {
    return XmlScanner(budget, request).scan(prolog, body);
  } catch (const GivenUp&) {
    return std::nullopt;
  }
}

}  // namespace msoc::documents
