// Scans the common kind of XML: well formed, in UTF-8, and with no entities but the five that are built in.
//
// It gives up on all else and does not say why. The caller then has expat explain the fault, or rewrite the document
// into this kind. So the scanner may refuse too much, but what it accepts it must read as expat does.
#pragma once

#include <map>
#include <optional>
#include <set>

#include "documents/column.hpp"

namespace msoc::documents {

struct XmlRequest {
  // The nodes of XPath, with namespaces resolved. Otherwise only elements are nodes.
  bool all_nodes;
  bool with_text;
  // Where only elements are nodes: the local names of the attributes to keep, or "*" for all.
  std::set<std::string, std::less<>> attributes;
  // Attributes whose blanks a DTD may collapse. The scanner gives up if that would change one.
  std::set<std::string, std::less<>> tokenized;
};

// In the order of Kind in automata/documents/xml_names.py.
enum class NodeKind : Id { kDocument, kElement, kAttribute, kText, kComment, kInstruction };

struct NodeName {
  NodeKind kind;
  std::string uri, written;
};

struct XmlShape {
  // For each node in preorder. A code is a place in `names`.
  std::vector<Id> codes, arities;
  std::vector<NodeName> names;
  // The text nodes. Each is listed under its own number if it has one, and otherwise under its parent's.
  Column texts;
  // By the name as it is written. With all nodes, "" has the values of attributes, comments and instructions.
  std::map<std::string, Column> attributes;
  // The names with characters beyond ASCII, which the scanner does not check.
  std::vector<std::string> unchecked;
};

// `prolog` has the comments and instructions before the root element, with which `body` starts.
std::optional<XmlShape> scan_xml(Budget& budget, std::string_view prolog, std::string_view body,
                                 const XmlRequest& request);

}  // namespace msoc::documents
