/* Where messages go. */
#include "step/object.h"

int pexp_report_null(const char* function) {
  pexp_log_error(NULL, ARK_MEM_NULL, function,
                 "the memory pointer is NULL, or is not a PEXPStep object");
  return ARK_MEM_NULL;
}

int pexp_report(pexp_step* m, const char* function, int flag) {
  if (flag >= 0 && flag != ARK_WARNING) return flag;
  const bool warning = flag == ARK_WARNING;
  const int shown = m->extension.translate_flag ? m->extension.translate_flag(flag) : flag;
  if (m->reporter.handler) {
    pexp_message copy = m->env.message; /* the handler may write to it */
    m->reporter.handler(shown, "PEXPStep", function, copy.text, m->reporter.handler_data);
  } else if (!m->reporter.has_file && warning) {
    pexp_log_warning(m->env.ctx, function, m->env.message.text);
  } else if (!m->reporter.has_file) {
    pexp_log_error(m->env.ctx, shown, function, m->env.message.text);
  } else if (m->reporter.file) {
    pexp_log_to(m->reporter.file, warning, function, m->env.message.text);
  }
  return flag;
}

int pexp_check_partition(pexp_step* m, const char* function, int p) {
  if (p >= 0 && p < m->problem.given_count) return 0;
  pexp_message_set(&m->env.message, "partition index %d is out of range: there are %d", p,
                   m->problem.given_count);
  return pexp_report(m, function, ARK_ILL_INPUT);
}

int PEXPStepSetErrHandlerFn(void* mem, PEXPErrHandlerFn handler, void* data) {
  PEXP_ENTER(mem);
  m->reporter.handler = handler;
  m->reporter.handler_data = data;
  return ARK_SUCCESS;
}

int PEXPStepSetErrFile(void* mem, FILE* file) {
  PEXP_ENTER(mem);
  m->reporter.has_file = true;
  m->reporter.file = file;
  return ARK_SUCCESS;
}
