// The table of shared formulas, which msoc/compiler/shared.py explains and extends. The compiler makes, renames and
// compares instances for every subformula, so these live here. They hold Python's objects, and need its lock.
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <unordered_map>

#include "support/python.hpp"
#include "support/tables.hpp"

namespace msoc {
namespace {

// A variable is a number, which may be negative.
using Numbers = std::vector<int>;

template <typename Items>
nb::tuple tuple_of(const Items& items) {
  nb::tuple result = nb::steal<nb::tuple>(PyTuple_New(static_cast<Py_ssize_t>(items.size())));
  if (!result) throw nb::python_error();
  for (std::size_t at = 0; at < items.size(); ++at)
    PyTuple_SET_ITEM(result.ptr(), at, nb::cast(typename Items::value_type(items[at])).release().ptr());
  return result;
}

struct NumbersHash {
  std::size_t operator()(const Numbers& numbers) const {
    std::uint64_t hash = 0;
    for (int number : numbers) hash = (hash + static_cast<Id>(number)) * 0x9e3779b97f4a7c15ULL + (hash >> 31);
    return static_cast<std::size_t>(scramble(hash));
  }
};

struct SharedFormula {
  nb::object kind, detail;
  std::vector<bool> is_set;
  Numbers anchors;
  // In a tuple, since Python frees deeply nested tuples without recursion.
  nb::tuple parts{};
  std::uint64_t weight = 1;
  int temporal_depth = 0;
  bool is_junction = false, binds_set = false;  // whether it is an AND; an EXISTS whose variable is a set
  nb::object source = nb::none();
  nb::object is_set_tuple{}, anchors_tuple{};  // made when Python first asks
};

struct Instance {
  nb::object shared;
  Numbers arguments;
  bool negated;
  nb::object arguments_tuple{};  // made when Python first asks

  const SharedFormula& formula() const { return *nb::inst_ptr<SharedFormula>(shared); }
  Instance with_sign(bool is_negated) const { return {shared, arguments, is_negated, arguments_tuple}; }
  Instance operator~() const { return with_sign(!negated); }
  bool is_like(const Instance& other) const { return shared.is(other.shared) && arguments == other.arguments; }

  std::size_t hash_without_sign() const {
    return static_cast<std::size_t>(combine(NumbersHash()(arguments), reinterpret_cast<std::uintptr_t>(shared.ptr())));
  }

  Instance renamed(const Numbers& names) const {
    Instance result{shared, arguments, negated};
    // As in Python, a negative index counts from the end.
    for (int& argument : result.arguments) argument = names.at(argument < 0 ? names.size() + argument : argument);
    return result;
  }

  Numbers anchors() const {
    Numbers result = formula().anchors;
    for (int& anchor : result) anchor = arguments[anchor];
    return result;
  }
};

// Gives the variables 0, 1, ... in order of first occurrence.
class Numbering {
 public:
  int of(int variable) {
    // Most formulas have few variables, and a search beats hashing.
    const auto first = variables.begin(), last = first + std::min(variables.size(), kSearched);
    if (const auto found = std::find(first, last, variable); found != last) return static_cast<int>(found - first);
    const int next = static_cast<int>(variables.size());
    const int number = variables.size() < kSearched ? next : later_.try_emplace(variable, next).first->second;
    if (number == next) variables.push_back(variable);
    return number;
  }

  Numbers variables;

 private:
  static constexpr std::size_t kSearched = 64;
  std::unordered_map<int, int> later_;
};

class FormulaTable {
 public:
  // The kinds are Python's values for an IFF and an EXISTS.
  FormulaTable(const Instance& truth, nb::object equivalence, nb::object quantifier)
      : true_(truth), kinds_{truth.formula().kind, equivalence, quantifier} {}

  Instance all_of(nb::iterable instances, bool is_each_negated) {
    const auto hash = [](const Instance* each) { return each->hash_without_sign(); };
    const auto are_alike = [](const Instance* a, const Instance* b) { return a->is_like(*b); };
    const nb::list listed(instances);
    std::unordered_map<const Instance*, bool, decltype(hash), decltype(are_alike)> signs(0, hash, are_alike);
    std::vector<Instance> parts;
    for (nb::handle each : listed) {
      const Instance& given = nb::cast<const Instance&>(each);
      const bool negated = given.negated != is_each_negated;
      if (is_constant(given)) {
        if (negated) return ~true_;
      } else if (const auto [known, is_new] = signs.emplace(&given, negated); is_new) {
        parts.push_back(given.with_sign(negated));
      } else if (known->second != negated) {
        return ~true_;
      }
    }
    return parts.empty() ? true_ : parts.size() == 1 ? parts[0] : compound(kAnd, std::move(parts));
  }

  Instance iff(const Instance& left, const Instance& right) {
    const bool differ = left.negated != right.negated;
    if (is_constant(left) || is_constant(right)) return (is_constant(left) ? right : left).with_sign(differ);
    if (left.is_like(right)) return true_.with_sign(differ);
    return compound(kIff, {left.with_sign(false), right.with_sign(false)}).with_sign(differ);
  }

  Instance exists(int variable, const Instance& body) {
    if (std::find(body.arguments.begin(), body.arguments.end(), variable) == body.arguments.end()) return body;
    Instance inner{body.shared, body.arguments, body.negated};
    Numbers free;
    for (int& argument : inner.arguments) {
      if (argument != variable) free.push_back(argument);
      argument = static_cast<int>((argument == variable ? body.arguments.size() : free.size()) - 1);
    }
    return {shared(kExists, {inner}, body.arguments.size()), std::move(free), false};
  }

 private:
  enum Kind { kAnd, kIff, kExists };

  bool is_constant(const Instance& instance) const { return instance.shared.is(true_.shared); }

  Instance compound(Kind kind, std::vector<Instance> parts) {
    Numbering numbering;
    for (Instance& part : parts) {
      part.arguments_tuple.reset();
      for (int& argument : part.arguments) argument = numbering.of(argument);
    }
    return {shared(kind, parts, numbering.variables.size()), std::move(numbering.variables), false};
  }

  // The parts are over the variables below `count`. The table keeps them alive, so their addresses identify them.
  nb::object shared(Kind kind, const std::vector<Instance>& parts, std::size_t count) {
    Numbers key{kind};
    for (const Instance& part : parts) {
      const std::uint64_t address = reinterpret_cast<std::uintptr_t>(part.shared.ptr());
      key.insert(key.end(), {static_cast<int>(address >> 32), static_cast<int>(address), part.negated});
      key.insert(key.end(), part.arguments.begin(), part.arguments.end());
    }
    if (const auto known = known_.find(key); known != known_.end()) return known->second;
    nb::object made = nb::cast(new_formula(kind, parts, count));
    return known_.emplace(std::move(key), std::move(made)).first->second;
  }

  SharedFormula new_formula(Kind kind, const std::vector<Instance>& parts, std::size_t count) const {
    SharedFormula made{kinds_[kind], nb::none(), std::vector<bool>(count), parts[0].anchors(), tuple_of(parts)};
    for (const Instance& part : parts) {
      const SharedFormula& inner = part.formula();
      for (std::size_t at = 0; at < part.arguments.size(); ++at) made.is_set[part.arguments[at]] = inner.is_set[at];
      made.weight = std::min(made.weight + inner.weight, std::uint64_t{1} << 60);
      made.temporal_depth = std::max(made.temporal_depth, inner.temporal_depth);
      const Numbers own = part.anchors();
      const auto is_lost = [&](int anchor) { return std::find(own.begin(), own.end(), anchor) == own.end(); };
      made.anchors.erase(std::remove_if(made.anchors.begin(), made.anchors.end(), is_lost), made.anchors.end());
    }
    made.is_junction = kind == kAnd;
    if (kind == kExists) {
      made.binds_set = made.is_set.back();
      made.is_set.pop_back();
      made.anchors.clear();
      made.temporal_depth += std::count(made.is_set.begin(), made.is_set.end(), false) == 1;
    }
    return made;
  }

  Instance true_;
  nb::object kinds_[3];
  std::unordered_map<Numbers, nb::object, NumbersHash> known_;
};

template <typename Items>
nb::object cached_tuple(nb::object& cache, const Items& items) {
  return cache ? cache : cache = tuple_of(items);
}

// As slots of the type, since dictionaries call them far more often than anything else is called.
Py_hash_t hash_of_instance(PyObject* self) {
  const Instance& instance = *nb::inst_ptr<Instance>(self);
  return static_cast<Py_hash_t>(instance.hash_without_sign() >> 1 ^ instance.negated);
}

PyObject* compare_instances(PyObject* self, PyObject* other, int comparison) {
  if (Py_TYPE(self) != Py_TYPE(other) || (comparison != Py_EQ && comparison != Py_NE)) Py_RETURN_NOTIMPLEMENTED;
  const Instance &a = *nb::inst_ptr<Instance>(self), &b = *nb::inst_ptr<Instance>(other);
  return PyBool_FromLong((a.negated == b.negated && a.is_like(b)) == (comparison == Py_EQ));
}

}  // namespace

void bind_shared(nb::module_ module) {
  nb::class_<SharedFormula>(module, "SharedFormula")
      .def(
          "__init__",
          [](SharedFormula* self, nb::object kind, nb::handle detail, std::vector<bool> is_set, Numbers anchors) {
            for (int anchor : anchors) require(static_cast<std::size_t>(anchor) < is_set.size(), "no such variable");
            new (self) SharedFormula{std::move(kind), nb::borrow(detail), std::move(is_set), std::move(anchors)};
          },
          nb::arg(), nb::arg().none(), nb::arg(), nb::arg())
      .def_ro("kind", &SharedFormula::kind)
      .def_ro("detail", &SharedFormula::detail)
      .def_ro("parts", &SharedFormula::parts)
      .def_ro("weight", &SharedFormula::weight)
      .def_ro("temporal_depth", &SharedFormula::temporal_depth)
      .def_ro("binds_set", &SharedFormula::binds_set)
      .def_rw("source", &SharedFormula::source, nb::for_setter(nb::arg("source").none()))
      .def_prop_ro("is_set", [](SharedFormula& self) { return cached_tuple(self.is_set_tuple, self.is_set); })
      .def_prop_ro("anchors", [](SharedFormula& self) { return cached_tuple(self.anchors_tuple, self.anchors); });

  static PyType_Slot slots[] = {{Py_tp_hash, reinterpret_cast<void*>(hash_of_instance)},
                                {Py_tp_richcompare, reinterpret_cast<void*>(compare_instances)},
                                {0, nullptr}};
  nb::class_<Instance>(module, "Instance", nb::type_slots(slots), nb::is_final())
      .def(
          "__init__",
          [](Instance* self, nb::handle_t<SharedFormula> shared, Numbers arguments, bool negated) {
            require(arguments.size() == nb::inst_ptr<SharedFormula>(shared)->is_set.size(),
                    "wrong number of arguments");
            new (self) Instance{nb::borrow(shared), std::move(arguments), negated};
          },
          nb::arg(), nb::arg(), nb::arg("negated") = false)
      .def_ro("shared", &Instance::shared)
      .def_ro("negated", &Instance::negated)
      .def_prop_ro("arguments", [](Instance& self) { return cached_tuple(self.arguments_tuple, self.arguments); })
      .def_prop_ro("is_conjunction", [](const Instance& self) { return self.formula().is_junction && !self.negated; })
      .def_prop_ro("is_disjunction", [](const Instance& self) { return self.formula().is_junction && self.negated; })
      .def("__invert__", &Instance::operator~)
      .def("renamed", &Instance::renamed)
      .def("anchors", &Instance::anchors)
      .def("parts",
           [](const Instance& self) {
             nb::list parts;
             for (nb::handle part : self.formula().parts)
               parts.append(nb::inst_ptr<Instance>(part)->renamed(self.arguments));
             return parts;
           })
      .def("order_in", [](const Instance& self, nb::handle places) {
        std::vector<std::pair<int, int>> placed;
        for (int argument : self.arguments)
          placed.emplace_back(nb::cast<int>(places[nb::int_(argument)]), placed.size());
        std::sort(placed.begin(), placed.end());
        Numbers order;
        for (const auto& [place, variable] : placed) order.push_back(variable);
        return tuple_of(order);
      });

  module.def("truth", [](nb::object conjunction) {
    SharedFormula empty{std::move(conjunction), nb::none(), {}, {}};
    empty.is_junction = true;
    return Instance{nb::cast(std::move(empty)), {}, false};
  });

  nb::class_<FormulaTable>(module, "FormulaTable")
      .def(nb::init<const Instance&, nb::object, nb::object>())
      .def("all_of", [](FormulaTable& self, nb::iterable parts) { return self.all_of(parts, false); })
      .def("any_of", [](FormulaTable& self, nb::iterable parts) { return ~self.all_of(parts, true); })
      .def("iff", &FormulaTable::iff)
      .def("exists", &FormulaTable::exists);
}

}  // namespace msoc
