#include "bindings/bindings.hpp"

namespace qstsp {
extern const char* source_digest;  // written by source_digest.cmake
}

NB_MODULE(_kernels, module) {
    module.doc() = "The compiled inner loops of qstsp. Private.";
    nanobind::set_leak_warnings(false);  // a cluster's worker exits with its engines alive
    module.attr("SOURCE_DIGEST") = qstsp::source_digest;
    qstsp::bind_pruning(module);
    qstsp::bind_subproblem(module);
    qstsp::bind_ducts(module);
    qstsp::bind_near_passes(module);
    qstsp::bind_model(module);
    qstsp::bind_searches(module);
    qstsp::bind_lp(module);
    qstsp::bind_simplex(module);
    qstsp::bind_design(module);
    qstsp::bind_trench(module);
}
