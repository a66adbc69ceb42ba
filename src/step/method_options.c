/* The options that choose the method, and the switches of the policies. */
#include "method/rodas.h"
#include "policy/method.h"
#include "step/events.h"
#include "step/selection.h"

static void note_choice(pexp_step* m, bool named, int order) {
  const struct PEXPTable_* const table = named ? &m->methods.scheme[PEXP_GENERAL]->table : NULL;
  if (!named && !m->methods.named && order == m->methods.order) return;
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  m->methods.named = named;
  m->methods.named_rodas = NULL;
  m->methods.order = order;
  m->methods.last_name = table ? table->name : NULL;
  m->methods.last_order = table ? table->order : 0;
}

int PEXPStepSetMethodName(void* mem, const char* name) {
  PEXP_ENTER_IDLE(mem);
  pexp_message* const message = &m->env.message;
  if (!name) return pexp_refuse(m, "the method name is NULL");
  const pexp_rodas_table* const rodas = pexp_rodas_find(name);
  if (pexp_table_find(name) < 0 && !rodas) {
    pexp_message_set(message, "unknown method \"%.40s\"; the methods are", name);
    for (int i = 0; PEXPTableName(i); i++)
      pexp_message_set(message, "%s %s", message->text, PEXPTableName(i));
    pexp_message_set(message, "%s %s %s", message->text, pexp_rodas5p.name, pexp_rodas4pw.name);
    return pexp_report(m, __func__, ARK_ILL_INPUT);
  }
  /* The search for a switch follows the first column of some scheme. */
  PEXP_TRY(pexp_report(m, __func__,
                       pexp_load_method(m, PEXP_GENERAL, rodas ? PEXP_LOW_ORDER_METHOD : name)));
  note_choice(m, true, 0);
  m->methods.named_rodas = rodas;
  if (rodas) m->methods.last_name = rodas->name;
  if (rodas) m->methods.last_order = rodas->order;
  return ARK_SUCCESS;
}

static int compile_table(pexp_env* env, const struct PEXPTable_* table, pexp_scheme* scheme) {
  if (!scheme) return pexp_no_memory(env);
  if (!pexp_table_consistent(table))
    return pexp_fail(&env->message, ARK_INVALID_TABLE, "the table's weights do not have order %d",
                     table->order);
  scheme->table = *table;
  if (pexp_scheme_compile(scheme)) return 0;
  return pexp_fail(&env->message, ARK_INVALID_TABLE, "the table has too many terms");
}

int PEXPStepSetTable(void* mem, PEXPTable table) {
  PEXP_ENTER_IDLE(mem);
  if (!table) return pexp_refuse(m, "the table is NULL");
  pexp_scheme* const scheme = malloc(sizeof *scheme);
  const int flag = compile_table(&m->env, table, scheme);
  free(flag ? scheme : m->methods.scheme[PEXP_GENERAL]);
  if (flag) return pexp_report(m, __func__, flag);
  m->methods.scheme[PEXP_GENERAL] = scheme;
  m->methods.in_use[PEXP_GENERAL] = true;
  m->attempt.scheme = NULL;
  note_choice(m, true, 0);
  return ARK_SUCCESS;
}

int PEXPStepSetOrder(void* mem, int order) {
  PEXP_ENTER_IDLE(mem);
  note_choice(m, false, order < 0 ? 0 : order > PEXP_HIGHEST_ORDER ? PEXP_HIGHEST_ORDER : order);
  return ARK_SUCCESS;
}

int PEXPStepSetPolicy(void* mem, const char* name, sunbooleantype on) {
  PEXP_ENTER(mem);
  pexp_message* const message = &m->env.message;
  if (!name) return pexp_refuse(m, "the policy's name is NULL");
  const pexp_policy policy = pexp_policy_named(name);
  if (policy < PEXP_POLICIES) {
    m->policies.on[policy] = on;
    return ARK_SUCCESS;
  }
  pexp_message_set(message, "unknown policy \"%.40s\"; the policies are", name);
  for (pexp_policy p = 0; p < PEXP_POLICIES; p++)
    pexp_message_set(message, "%s %s", message->text, pexp_policy_name(p));
  return pexp_report(m, __func__, ARK_ILL_INPUT);
}

int PEXPStepSetExplicitSteps(void* mem, sunbooleantype on) {
  PEXP_ENTER(mem);
  m->policies.on[PEXP_EXPLICIT_STEPS] = on;
  return ARK_SUCCESS;
}

int PEXPStepSetBalancing(void* mem, sunbooleantype on) {
  PEXP_ENTER(mem);
  m->policies.on[PEXP_BALANCING] = m->methods.balance_asked = on;
  return ARK_SUCCESS;
}

int PEXPStepSetFindStructure(void* mem, sunbooleantype on) {
  PEXP_ENTER(mem);
  m->policies.on[PEXP_FIND_STRUCTURE] = on;
  return ARK_SUCCESS;
}
