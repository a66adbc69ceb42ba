/* Messages, and the flags for callbacks that fail. */
#include "step/state.h"

int pexp_report_null(const char* function) {
  pexp_log(NULL, false, function, "the memory pointer is NULL, or is not a PEXPStep object");
  return ARK_MEM_NULL;
}

int pexp_report(pexp_step* m, const char* function, int flag) {
  if (flag >= 0 && flag != ARK_WARNING) return flag;
  const bool warning = flag == ARK_WARNING;
  if (m->handler) {
    pexp_message copy = m->message; /* the handler may write to it */
    const int shown = m->extension.translate_flag ? m->extension.translate_flag(flag) : flag;
    m->handler(shown, "PEXPStep", function, copy.text, m->handler_data);
  } else if (!m->has_error_file) {
    pexp_log(m->ctx, warning, function, m->message.text);
  } else if (m->error_file) {
    pexp_log_to(m->error_file, warning, function, m->message.text);
  }
  return flag;
}

int pexp_no_memory(pexp_step* m) { return pexp_fail(&m->message, ARK_MEM_FAIL, "out of memory"); }

int pexp_agree(pexp_step* m, int returned) {
  if (!pexp_is_distributed(m->y)) return returned;
  const int worst = pexp_vec_worst_flag(m->ballot ? m->ballot : m->y, returned);
  return (worst < 0 ? returned < 0 : returned > 0) ? returned : worst;
}

int pexp_callback_flag(pexp_step* m, const char* name, int returned, int fatal, int retry) {
  returned = pexp_agree(m, returned);
  if (!returned) return 0;
  return pexp_fail(&m->message, returned < 0 ? fatal : retry, "%s failed with %d%s", name, returned,
                   returned > 0 && retry > 0 ? " (recoverable)" : "");
}

int PEXPStepSetErrHandlerFn(void* mem, PEXPErrHandlerFn handler, void* data) {
  PEXP_ENTER(mem);
  m->handler = handler;
  m->handler_data = data;
  return ARK_SUCCESS;
}

int PEXPStepSetErrFile(void* mem, FILE* file) {
  PEXP_ENTER(mem);
  m->has_error_file = true;
  m->error_file = file;
  return ARK_SUCCESS;
}
