#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "programs/program.hpp"
#include "support/python.hpp"

namespace msoc {
namespace {

// A byte of a file that was not UTF-8 travels as a lone surrogate.
nb::object decoded(std::string_view text) {
  PyObject* const result = PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "surrogatepass");
  if (!result) throw nb::python_error();
  return nb::steal(result);
}

nb::tuple place_of(programs::Place place) { return nb::make_tuple(place.file, place.offset); }

// Python's objects for the rows that the goals reach. A program may define far more than it uses.
class ProgramObjects {
 public:
  ProgramObjects(Budget& budget, const programs::Builder& build, const programs::Program& program, nb::handle files)
      : program_(program), objects_(build.size()) {
    const std::vector<bool> is_reached = reached(build);
    const nb::tuple makers = nb::cast<nb::tuple>(files.attr("makers"));
    const nb::object sources = files.attr("sources");
    for (Id row = 0; row < build.size(); ++row) {
      if (!is_reached[row]) continue;
      budget.tick(64);
      nb::list parts;
      for (Id part : build.parts(row)) parts.append(objects_[part]);
      objects_[row] = makers[static_cast<Id>(build.form(row))](build.text(row), parts);
      if (const auto origin = program.origins.find(row); origin != program.origins.end()) {
        objects_[row].attr("origin") = nb::make_tuple(nb::object(sources[origin->second.file]), origin->second.offset);
      }
    }
  }

  // As `_Program` in the stub has it.
  nb::tuple all(std::string_view mode) const {
    nb::list verifications, exports, written;
    for (const programs::Goal& each : program_.verifications) verifications.append(goal(each));
    for (const programs::Goal& each : program_.exports) exports.append(goal(each));
    for (const programs::Node* node : program_.written_exports) written.append(label(node));
    return nb::make_tuple(decoded(mode), object(program_.allpos), object(program_.lastpos), goal(program_.main),
                          verifications, exports, written);
  }

 private:
  std::vector<bool> reached(const programs::Builder& build) const {
    std::vector<bool> is_reached(build.size());
    const auto reach = [&](const programs::Goal& goal) {
      is_reached[goal.assumption] = is_reached[goal.claim] = true;
      for (const programs::FreeVariable& free : goal.variables) is_reached[free.variable] = true;
    };
    reach(program_.main);
    for (const programs::Goal& goal : program_.verifications) reach(goal);
    for (const programs::Goal& goal : program_.exports) reach(goal);
    if (program_.allpos != kNone) is_reached[program_.allpos] = true;
    for (Id row = build.size(); row-- > 0;) {
      for (Id part : is_reached[row] ? build.parts(row) : Span<Id>()) is_reached[part] = true;
    }
    return is_reached;
  }

  nb::object object(Id row) const { return row == kNone ? nb::none() : objects_[row]; }

  static nb::tuple label(const programs::Node* node) {
    return nb::make_tuple(decoded(node ? node->text : ""), place_of(node ? node->place : programs::Place{0, 0}));
  }

  nb::tuple goal(const programs::Goal& goal) const {
    nb::list variables;
    for (const auto& [variable, order] : goal.variables)
      variables.append(nb::make_tuple(objects_[variable], int(order)));
    return nb::make_tuple(label(goal.node), variables, objects_[goal.assumption], objects_[goal.claim]);
  }

  const programs::Program& program_;
  std::vector<nb::object> objects_;
};

// `files` is as `_Files` in the stub describes it.
class ProgramReader {
 public:
  ProgramReader(Budget& budget, nb::handle files) : budget_(budget), files_(nb::borrow(files)), syntax_(budget) {}

  void parse(nb::bytes text) {
    std::string own(text.c_str(), text.size());
    reporting_mistakes([&] {
      syntax_.parse(std::move(own), [&](programs::Place place, std::string_view name) {
        const nb::gil_scoped_acquire gil;
        files_.attr("include")(place_of(place), decoded(name));
      });
    });
  }

  nb::tuple translate(std::size_t largest_inlined) {
    const programs::Import import = [&](programs::Place place, std::string_view name) {
      const nb::gil_scoped_acquire gil;
      using Answer = std::tuple<std::vector<std::string>, std::vector<int>, bool, Id, Id>;
      const auto [names, orders, reads_positions, accepts, is_defined] =
          nb::cast<Answer>(files_.attr("imported")(place_of(place), decoded(name)));
      programs::Imported automaton{names, {}, reads_positions, accepts, is_defined};
      for (int order : orders) automaton.orders.push_back(static_cast<programs::Order>(order));
      require(names.size() == orders.size(), "each variable needs an order");
      return automaton;
    };
    programs::Builder build(budget_);
    std::optional<programs::Program> program;
    reporting_mistakes([&] { program = programs::translate(budget_, syntax_, build, import, largest_inlined); });
    return ProgramObjects(budget_, build, *program, files_).all(syntax_.mode);
  }

 private:
  void reporting_mistakes(const std::function<void()>& work) {
    try {
      without_gil(work);
    } catch (const programs::Mistake& mistake) {
      const nb::object error = files_.attr("error")(place_of(mistake.place), decoded(mistake.cause),
                                                    decoded(mistake.advice), mistake.misspelt, mistake.known);
      PyErr_SetObject(error.type().ptr(), error.ptr());
      throw nb::python_error();
    }
  }

  Budget& budget_;
  nb::object files_;
  programs::Syntax syntax_;
};

}  // namespace

void bind_programs(nb::module_ module) {
  nb::class_<ProgramReader>(module, "Reader")
      .def(nb::init<Budget&, nb::handle>(), nb::keep_alive<1, 2>())
      .def("parse", &ProgramReader::parse)
      .def("translate", &ProgramReader::translate);
}

}  // namespace msoc
