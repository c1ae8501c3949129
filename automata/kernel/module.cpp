// The extension module. Its Python signatures are in stubs/_msoc_kernel.
#include <utility>

#include "documents/bindings.hpp"
#include "support/budget.hpp"
#include "support/python.hpp"

namespace nb = nanobind;

namespace {

// automata/support/recursion.py explains this. In Python, each return from a generator would raise an exception.
nb::object unwind(nb::handle call, nb::handle catchable) {
  nb::list callers;
  nb::object running = nb::borrow(call), value = nb::none();
  for (bool is_error = false;;) {
    PyObject* result = nullptr;
    PySendResult outcome = PYGEN_ERROR;
    if (!std::exchange(is_error, false)) {
      outcome = PyIter_Send(running.ptr(), value.ptr(), &result);
    } else if ((result = PyObject_CallMethod(running.ptr(), "throw", "O", value.ptr()))) {
      outcome = PYGEN_NEXT;
    }
    if (outcome == PYGEN_NEXT) {
      callers.append(std::exchange(running, nb::steal(result)));
      value = nb::none();
      continue;
    }
    if (outcome == PYGEN_RETURN) {
      value = nb::steal(result);
    } else if (nb::python_error error; error.matches(PyExc_StopIteration)) {
      value = error.value().attr("value");
    } else if (error.matches(catchable) && callers.size() > 0) {
      value = nb::borrow(error.value());
      is_error = true;
    } else {
      throw error;
    }
    const std::size_t depth = callers.size();
    if (depth == 0) return value;
    running = callers[depth - 1];
    nb::del(callers[depth - 1]);
  }
}

}  // namespace

NB_MODULE(_msoc_kernel, module) {
  module.doc() = "Internal: the compiled kernel of msoc.";
  // Automata that a program keeps until it exits are no leak.
  nb::set_leak_warnings(false);
  nb::exception<msoc::LimitReached>(module, "LimitReached");
  module.def("resident_bytes", &msoc::resident_bytes);
  module.def("unwind", &unwind, nb::arg("call"), nb::arg("catchable") = nb::tuple());

  nb::class_<msoc::Budget>(module, "Budget")
      .def("__init__",
           [](msoc::Budget* self, std::uint64_t states, std::uint64_t bytes, double seconds, nb::callable on_poll) {
             new (self) msoc::Budget(states, bytes, seconds, [on_poll](std::size_t count) {
               nb::gil_scoped_acquire gil;
               if (PyErr_CheckSignals() != 0) throw nb::python_error();
               on_poll(count);
             });
           })
      .def("tick", &msoc::Budget::tick)
      .def("poll", &msoc::Budget::poll)
      .def_prop_ro("ticks", &msoc::Budget::ticks)
      .def("set_alarm",
           [](msoc::Budget& budget, std::int64_t ticks, nb::callable handler) {
             // The first handler stays, since it may be running.
             if (!budget.on_alarm) {
               budget.on_alarm = [handler] {
                 nb::gil_scoped_acquire gil;
                 handler();
               };
             }
             budget.set_alarm(ticks);
           })
      .def("listen",
           [](msoc::Budget& budget, nb::callable listener) {
             budget.on_strategy = [listener](const char* name, bool has_won, std::int64_t work) {
               nb::gil_scoped_acquire gil;
               listener(name, has_won, work);
             };
           })
      .def("reserve", &msoc::Budget::reserve)
      .def("check_states", &msoc::Budget::check_states);

  msoc::bind_dfa(module.def_submodule("dfa"));
  msoc::bind_weighted(module.def_submodule("weighted"));
  msoc::bind_documents(module.def_submodule("documents"));
  msoc::bind_mona(module.def_submodule("mona"));
  msoc::bind_programs(module.def_submodule("programs"));
  msoc::bind_shared(module.def_submodule("shared"));
  msoc::bind_queries(module.def_submodule("queries"));
}
