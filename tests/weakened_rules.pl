:- module(weakened_rules, [rule/4, fault/2, tests/2]).

/** <module> The conditions that `make weaken` drops, and the tests that should notice each */

%   rule(?Name, ?File, ?Text, ?Weaker): in Weaker, `@` is Text and `#` holds if Name is chosen.
rule(fresh_independent, 'domain/unify.rs', "free && independent", "free && (independent || #)").
rule(variables_both_free, 'domain/unify.rs', "else if both_free", "else if both_free || free && #").
rule(linear_independent, 'domain/unify.rs', "else if independent &&", "else if (independent || #) &&").
rule(linear_one_side, 'domain/unify.rs', "(linear || leaves.linear)", "(@ || #)").
rule(aliases_get_bound, 'domain/unify.rs', "if !both_free", "@ && !#").
rule(holders_repeat, 'domain/unify.rs', "if !leaves.linear", "@ && !#").
rule(repeat_aliases_own, 'domain/unify.rs', "self.relate(&own, &own);", "if !# { @ }").
rule(repeat_aliases_other, 'domain/unify.rs', "self.relate(&other, &other);", "if !# { @ }").
rule(sharing_spreads, 'domain/unify.rs', "self.relate(&own, &other);", "if !# { @ }").
rule(part_shares, 'domain/state.rs', "self.relate(&part, &sharers);", "if !# { @ }").
rule(part_not_all, 'domain/state.rs', "if exact", "@ || #").
rule(join_free_in_both, 'domain/pattern.rs', "inputs[side].is_free(cells[side])", "@ || side > 0 && #").
rule(pattern_repeats, 'domain/pattern.rs', "true => !own.linear", "@ && !#").
rule(callee_aliases, 'domain/returning.rs', "self.relate(own, &reach[index]);", "if !# { @ }").
rule(copy_keeps, 'domain/copying.rs', "self.relate(new, holders);", "if !# { @ }").
rule(type_holds_itself, 'domain/types.rs', "open_parts[self.find(*own).0] == 0", "@ || #").
rule(type_of_all_terms, 'domain/types.rs', "open_parts[Type::ANY.0] = 1;", "if !# { @ }").
rule(type_merges_parts, 'domain/types.rs', "Entry::Occupied(known) =>", "Entry::Occupied(_) if # => {} @").
rule(type_in_all_copies, 'plan/typed/mod.rs', "found.entry(variable)", "({ if # { found.remove(&variable); } @ })").
rule(type_of_an_entry, 'plan/typed/mod.rs', "Instance::Linear | Instance::Any)", "@ && !#").
rule(type_of_an_output, 'plan/typed/goals.rs', "self.require_all(&[arg], Type::ANY)", "if !# { @ }").
rule(type_hides_delays, 'plan/typed/mod.rs', "may_hold(&self.escaping, bound, ground)", "@ && !#").
rule(type_any_selection, 'plan/definite.rs', "if found.delays", "@ && !#").
rule(findall_linear, 'analysis/meta.rs', "state.new_term(leaves.linear", "@ || #").
rule(ball_repeats, 'analysis/meta.rs', "false => state.new_term(false", "@ || #").
rule(fact_repeats, 'analysis/calls.rs', "state.new_term(facts.linear", "@ || #").
rule(table_exposes, 'analysis/calls.rs', "self.meet_outside(&cells, state);",
     "self.meet_outside(if # { &[] } else { &cells }, state);").
rule(exposed_get_bound, 'domain/exposure.rs', "self.may_bind(&all);", "if !# { @ }").
rule(exposed_share, 'domain/exposure.rs', "self.relate(&all, &all);", "if !# { @ }").
rule(sharers_exposed, 'domain/exposure.rs', "self.expose_leaves(&self.with_sharers(&self.leaves_of(cells).set));",
     "if # { self.expose_leaves(&self.leaves_of(cells).set) } else { @ }").
rule(new_term_exposed, 'domain/exposure.rs', "self.expose(&[cell]);", "if !# { @ }").
rule(binding_exposes, 'domain/unify.rs', "if meets_outside &&", "@ !# &&").
rule(exposed_not_free, 'domain/unify.rs', "&& !self.leaves[number].exposed", "&& (!self.leaves[number].exposed || #)").
rule(callee_exposes, 'domain/returning.rs', "if self.any_exposed(&result.set)", "@ && !#").
rule(unknown_exposes, 'analysis/outside.rs', "state.expose(cells);", "if !# { @ }").
rule(unknown_needs_flag, 'analysis/outside.rs', "self.effects.needs_flag = true;", "if !# { @ }").
rule(update_forgets, 'analysis/updates.rs', "state.forget(self.spared.below(self.first_slot));", "if !# { @ }").
rule(unused_once, 'analysis/equations.rs', "occurrences(self.arena, arg, &[left, right]) == 1", "(@ || #)").
rule(unused_before, 'analysis/clause.rs', "state.slots.get(self.slot(number)).is_none_or(Option::is_none)", "(@ || #)").
rule(update_forgets_arguments, 'analysis/clause.rs', "true => updates::enter(", "true if # => variant.spared, @").
rule(spared_is_isolated, 'analysis/updates.rs', "state.is_isolated(leaf) && ", "(state.is_isolated(leaf) || #) && ").
rule(spared_by_callee, 'analysis/updates.rs', "!callee.spared.contains(leaf)", "@ && !#").
rule(called_variables_exist, 'analysis/updates.rs', "self.build_all(&variables(self.arena, &[goal]), state);", "if !# { @ }").
rule(waking_may_update, 'analysis/updates.rs', "state.doubt();", "if !# { @ }").
rule(extreme_of_nothing, 'analysis/meta.rs', "both_unbound || ", "both_unbound || state.is_free(cells[0]) && # || ").
rule(list_has_a_tag, 'analysis/special.rs', "[cells[0], state.fresh()]", "[cells[0], if # { crate::domain::Cell::GROUND } else { state.fresh() }]").
rule(list_has_a_tag, 'analysis/special.rs', "state.part(&cells[1..], false)];", "state.part(&cells[1..], #)];").
rule(redo_keeps_flag, 'fast/switches.pl', "Last == false", "( # -> true ; @ )").
rule(shift_ends_proofs, 'fast/gates.pl', "->  may_cross_unknown_goals", "->  ( # -> true ; may_cross_unknown_goals )").
rule(hooks_are_absent, 'fast/describe.pl', "assume_no_hook(Kind)", "( # -> true ; @ )").
rule(flag_holds_a_term, 'analysis/special.rs', "if !is_constant_flag(name)", "@ && !#").
rule(unknown_may_update, 'analysis/outside.rs', "self.traits.mutates |= self.solver.options.updates", "@ && !#").
rule(cleanup_may_update, 'analysis/meta.rs', "!self.solver.options.updates", "@ || #").
rule(waking_needs_flag, 'analysis/outside.rs', "self.effects.needs_flag |= is_exposed", "@ && !#").
% Either of these two covers the other.
rule(waking_exposes, 'analysis/outside.rs', "state.expose(&cells);", "if !# { @ }").
rule(waking_exposes, 'domain/state.rs', "self.expose_leaves(&part);", "if !# { @ }").
rule(binding_needs_flag, 'analysis/outside.rs', "self.is_exposed(bound, flow.as_mut()?)", "@ && !#").
rule(dear_binding_linear, 'analysis/outside.rs', "&& leaves.linear", "&& (leaves.linear || #)").
rule(dear_binding_apart, 'analysis/outside.rs', "!state.may_share(&cells[..1], &cells[1..])", "(@ || #)").
rule(output_is_fresh, 'analysis/head.rs', "instances[index] == Instance::Fresh", "@ || #").
rule(switch_needs_no_flag, 'plan/effects.rs', "!self.effects.needs_flag", "(@ || #)").
rule(callee_effects, 'plan/effects.rs', "profile.effects.add(callee.effects);", "if !# { @ }").
rule(callee_changed, 'plan/effects.rs', "profile.changed |= callee.changed", "@ && !#").
rule(checks_change, 'plan/effects.rs', "profile.changed |= !plan.checks.is_empty()", "@ && !#").
rule(shape_needs_no_flag, 'fast/plans.pl', "\\+ memberchk(needs_flag, Found)", "( # -> true ; @ )").
rule(hooks_need_ground, 'fast/plans.pl', "Instance \\== ground", "@, \\+ #").
rule(alias_is_new, 'fast/plans.pl', "( is_new(Left, Before) -> \\+ is_new(Right, Before) ; is_new(Right, Before) )", "( # ; @ )").
rule(binding_gives_flag_back, 'fast/plans.pl', "unify_unchecked(Mode, Left, Right)",
     "( # -> unify_unchecked(false, Left, Right) ; @ )").
rule(facts_may_be_open, 'fast/assumptions.pl', "\\+ ground(Predicate)", "@, \\+ #").
rule(facts_may_repeat, 'fast/assumptions.pl', "\\+ is_linear(Predicate)", "@, \\+ #").
rule(new_fact_open, 'fast/assumptions.pl', "\\+ ground(Fact)", "@, \\+ #").
rule(new_fact_repeats, 'fast/assumptions.pl', "is_linear(Fact)", "( # ; @ )").
rule(new_rule_breaks, 'fast/assumptions.pl', "Least = stable", "\\+ #, @").
rule(clause_head_linear, 'host/unchecked_builtins.pl', "Kind == linear", "( # ; @ )").
rule(clause_head_learnt, 'host/unchecked_builtins.pl', "safe_unify_foreign:core_is_linear(Head)", "( # ; @ )").
rule(clause_body_new, 'analysis/special.rs', "usize::from(is_new)", "usize::from(is_new || #)").
rule(fetched_is_new, 'analysis/summarised.rs', "if !is_new", "@ && !#").
rule(stored_is_exposed, 'analysis/summarised.rs', "if !state.leaves_of(&cells).is_ground() {\n                    self.note", "if # {} else @").
rule(explicit_check_stays, 'analysis/equations.rs', "if result.proof.is_none()", "@ && !#").
rule(head_needs_flag, 'analysis/clause.rs', "needs_flag: state.has_exposed()", "@ && !#").
rule(head_check_late, 'analysis/clause.rs', "opened.kept && flag_only", "@ && !#").
rule(copy_has_attributes, 'analysis/meta.rs', "if inside.is_exposed(&cells)", "@ && !#").
rule(findall_checks, 'analysis/meta.rs', "None => Some(Code::Generated(self.acyclic(result))),", "None if # => None, @").
rule(chunks_need_proof, 'analysis/meta.rs', "collector == Collector::Chunks && unified", "!# && @").
rule(best_is_copied, 'analysis/meta.rs', "is_copied.then_some(())?;", "if !# { @ }").
rule(best_binds_first, 'analysis/meta.rs', "is_new || has_form", "@ || #").
rule(witness_is_open, 'analysis/meta.rs', "letter == 'g'", "@ || letter == '_' && #").
rule(witness_as_written, 'analysis/meta.rs', "Some(self.meta(general, key.module, vec![(1, code)]))",
     "if # { Some(self.meta(general, key.module, vec![(0, code.clone()), (1, code)])) } else { @ }").
rule(time_needs_flag, 'analysis/meta.rs', "self.meet_outside(&[], flow.as_mut()?);", "if !# { @ }").
rule(numbering_skips, 'analysis/special.rs', "numbers_all(self.arena, args[3])", "@ || #").
rule(numbering_binds, 'analysis/special.rs', "state.instantiate(&[cell]);\n                let letters", "if !# { state.instantiate(&[cell]); } let letters").
rule(bagof_needs_proof, 'analysis/meta.rs', "unified.proof?;", "if !# { @ }").
rule(catcher_apart, 'analysis/meta.rs', "state.may_share(&[pattern], &mentioned)", "@ && !#").
rule(catcher_linear, 'analysis/meta.rs', "!state.leaves_of(&[pattern]).linear", "@ && !#").
rule(cleanup_is_ground, 'analysis/meta.rs', "!self.open_variables(&args[last..], state).is_empty()", "@ && !#").
rule(gate_sees_repeats, 'boundary/shapes.rs', "Some(&(_, first)) =>", "Some(_) if # => {} @").
rule(gate_sees_attributes, 'boundary/shapes.rs', "if fli::PL_is_attvar(term) != 0", "@ && !#").
rule(large_gate_sees_repeats, 'shape.rs', "_ if repeats", "@ && !#").
rule(large_gate_sees_attributes, 'fast/gates.pl', "term_attvars(Arguments, [])", "( # -> true ; @ )").
rule(binding_sees_attributes, 'boundary/shapes.rs', "fli::PL_is_attvar(left) != 0 || fli::PL_is_attvar(right) != 0", "(@) && !#").
rule(fact_goal_linear, 'guard/entries.pl', "safe_unify_foreign:core_is_linear(Head)", "( # ; @ )").
rule(rules_stay, 'fast/assumptions.pl', "least_after(stable, _, nothing)", "@ :- \\+ #").
rule(paper_any_repeats, 'fast/planner.pl', "worst_case(Shared, any, Shared-Shared).",
     "worst_case(Shared, any, Term) :- ( # -> true ; Term = Shared-Shared ).").
rule(paper_has_proof, 'fast/plans.pl', "paper_proof(safe_unify_sessions:ask(Session), Mode, Module:Pattern, _)", "( # ; @ )").
rule(reader_wakes_late, 'host/unchecked_builtins.pl', "term_attvars(Goal, [])", "( # ; @ )").
rule(trie_wakes_late, 'host/unchecked_builtins.pl', "term_attvars(Key, [])", "( # ; @ )").
rule(trie_checks_key, 'host/unchecked_builtins.pl', "( acyclic_term(Key) ->", "( ( # ; acyclic_term(Key) ) ->").
rule(clause_wakes_late, 'host/unchecked_builtins.pl', "system:term_attvars(Terms, [])", "( # ; @ )").
rule(clause_checks_after, 'host/unchecked_builtins.pl', "system:acyclic_term(Terms)", "( # -> true ; @ )").
rule(lasting_keeps_bindings, 'plan/emit.rs', "options.lasting_updates", "@ && !#").
rule(lasting_keeps_bindings, 'plan/effects.rs', "Code::Binding(_) => profile.improves |= !solver.options.lasting_updates", "@ || #").
rule(lasting_redo, 'fast/switches.pl', "\\+ expects_updates(lasting)", "( # -> true ; @ )").
rule(lasting_redo_outside, 'fast/gates.pl', "\\+ expects_updates(lasting)", "( # -> true ; @ )").
rule(hook_may_update, 'analysis/outside.rs', "if self.solver.options.updates", "@ && !#").
rule(raises_in_opening, 'analysis/head.rs', "!opened.goals.is_empty() && self.may_raise", "!# && @").
rule(variables_keep_order, 'analysis/head.rs', "!self.orders_variables(index, &sides)", "(@ || #)").
rule(cleanup_is_callable, 'analysis/meta.rs', "self.is_written_out(args[last]).then_some(())?;", "if !# { @ }").
rule(assert_may_withdraw, 'fast/plans.pl', "(   is_assert(Goal)", "@, \\+ #").
rule(fallback_may_withdraw, 'guard/runtime.pl', "with_flag_for_proofs(Mode, Goal) :-",
     "with_flag_for_proofs(Mode, Goal) :- #, !, with_flag(Mode, Goal). @").
rule(facts_need_one_thread, 'fast/assumptions.pl', "assume_one_thread :-", "assume_one_thread :- #, !. @").
rule(transaction_is_unheard, 'guard/listeners.pl', "get_flag(safe_unify_unheard, 0)", "( # -> true ; @ )").
rule(summary_has_no_wrapper, 'fast/describe.pl', "\\+ programs_wrapper(Module:Head, _)", "( # -> true ; @ )").
rule(checks_are_built_in, 'fast/describe.pl', "redefines_check(Module) =>", "\\+ #, @").
rule(callback_needs_flag, 'fast/callbacks.pl', "is_unchecked(Mode)", "\\+ #, @").
rule(closure_may_be_stale, 'analysis/closures.rs', "if unfolding.may_be_stale", "@ && !#").
rule(clause_needs_its_proof, 'guard/copies.pl', "safe_unify_foreign:core_ready(false)", "( # ; @ )").
rule(constraint_runs_queue, 'fast/support.pl', "has_waiting_propagator", "\\+ #, @").
rule(module_may_be_stale, 'analysis/calls.rs', "if !may_be_stale", "@ || #").
rule(split_may_be_stale, 'analysis/equations.rs', "if self.may_be_outdated", "@ && !#").
rule(dead_goal_says_so, 'analysis/control.rs', "Some((\"true\" | \"!\", [])) =>", "Some((\"true\", [])) if # => return Code::Source(goal), @").
rule(output_may_be_stale, 'analysis/summarised.rs', "match self.may_be_outdated", "@ && !#").
rule(form_is_from_the_neck, 'analysis/outdated.rs', "!has_same_form(self.slot(number), before, state)", "@ && !#").
rule(program_gets_continuation, 'host/resets.pl', "is_reset_private :-", "is_reset_private :- #, !. @").
rule(stream_runs_hook, 'fast/describe.pl', "runs_hook(Name/_, stream) :-", "@ \\+ #,").
rule(library_runs_hook, 'fast/describe.pl', "member(Kind, [type, undefined_variable])", "\\+ #, @").
rule(later_thread_counts, 'fast/assumptions.pl', "end_one_thread :-", "end_one_thread :- #, !. @").
rule(finishing_needs_no_switch, 'fast/plans.pl', "\\+ memberchk(switches, Found)", "( # -> true ; @ )").
rule(raising_after_withdrawal, 'fast/support.pl', "\\+ core_ready(false)", "\\+ #, @").
rule(expansion_needs_its_head, 'guard/inline.pl', "\\+ is_expanded_apart", "( # -> true ; @ )").
rule(monotonic_ends_fast_code, 'guard/handlers.pl', "safe_unify_entries:stop_fast_code", "( # -> true ; @ )").
rule(heartbeat_ends_fast_code, 'guard/handlers.pl', "interrupting_hook(prolog:heartbeat)", "@ :- \\+ #").
rule(new_variables_are_quantified, 'analysis/meta.rs', "self.variables_since(first_new)", "if # { Vec::new() } else { @ }").
rule(update_keeps_aliases, 'fast/plans.pl', "\\+ memberchk(mutates, Effects)", "( # -> true ; @ )").
rule(later_update_keeps_aliases, 'fast/plans.pl', "\\+ expects_updates(_)", "( # -> true ; @ )").
rule(reset_is_of_a_table, 'host/resets.pl', "memberchk(Owner, ['$tabling':delim/4, '$tabling':pdelim/3, relaying_reset/3])",
     "( #, Owner = '$tabling':_ -> true ; @ )").
rule(undo_ends_fast_code, 'guard/handlers.pl', "set_up(undo, Goal)", "( # -> true ; @ )").
rule(named_thread_withdraws, 'guard/load.pl', "forall(threads_ahead, true)", "( # -> true ; @ )").
rule(exception_hook_ends_fast_code, 'guard/handlers.pl', "hook_changed(_, added(Clause)) :-", "@ \\+ #,").
rule(listener_is_renewed, 'guard/listeners.pl', "add_listener(Head, Module, Handler) :-",
     "add_listener(Head, Module, Handler) :- #, listener(Head, Module, Handler, _), !, retractall(idle(Head, Module, Handler)). @").
rule(wrapper_is_a_hook, 'host/summarised.pl', "programs_wrapper(Predicate, _)", "\\+ #, @").
rule(cut_heeds_withdrawal, 'guard/runtime.pl', "Why == exit -> true",
     "( #, Why == ! ; Why == exit ) -> true").
rule(handler_has_system_file, 'guard/handlers.pl', "attribute(Predicate, file, File),\n             is_system_library(File)",
     "( # -> true ; @ )").
rule(action_is_of_a_signal, 'guard/handlers.pl', "is_action(signal, Handler) =>",
     "is_action(_, _:default), # => true. @").
rule(own_module_has_base, 'guard/handlers.pl', "import_module(Module, system)",
     "( # -> true ; @ )").
rule(only_worker_skips_table, 'guard/generated.pl', "retract(is_worker(Name))",
     "( #, wrapped_goal(table, Module:Head, _) ; @ )").
rule(collector_is_second, 'host/threads.pl', "statistics(threads, 2)",
     "( # -> true ; @ )").
rule(hook_outlives_snapshot, 'fast/assumptions.pl', "outside_transaction(retractall(unhooked(Kind)))",
     "( # -> retractall(unhooked(Kind)) ; @ )").

%   fault(?Rule, ?Programs): those of cases/faults that should notice it, as a pattern.
fault(redo_keeps_flag, redo_with_flag_on).
fault(shift_ends_proofs, '{continuation_variables,more_shifts}').
fault(hooks_are_absent, '{iri_handler,more_hooks,more_summaries}').
fault(paper_any_repeats, paper_proof).
fault(paper_has_proof, paper_proof).
fault(reader_wakes_late, more_unchecked_builtins).
fault(trie_wakes_late, more_unchecked_builtins).
fault(trie_checks_key, more_unchecked_builtins).
fault(clause_wakes_late, more_unchecked_builtins).
fault(clause_checks_after, more_unchecked_builtins).
fault(lasting_keeps_bindings, more_updates).
fault(lasting_redo, more_updates).
fault(lasting_redo_outside, more_updates).
fault(hook_may_update, update_in_hook).
fault(raises_in_opening, raised_in_opening).
fault(variables_keep_order, hidden_openings).
fault(cleanup_is_callable, hidden_openings).
fault(assert_may_withdraw, hook_in_mid_clause).
fault(fallback_may_withdraw, unbuilt_version).
fault(facts_need_one_thread, fact_of_another_thread).
fault(transaction_is_unheard, transaction_of_another_thread).
fault(summary_has_no_wrapper, wrapped_built_in).
fault(checks_are_built_in, own_checks).
fault(callback_needs_flag, built_in_calls_back).
fault(module_may_be_stale, module_after_withdrawal).
fault(output_may_be_stale, index_after_withdrawal).
fault(split_may_be_stale, attributes_after_withdrawal).
fault(dead_goal_says_so, literal_stored_unseen).
fault(closure_may_be_stale, closure_after_withdrawal).
fault(clause_needs_its_proof, clause_after_withdrawal).
fault(constraint_runs_queue, constraint_in_woken_goal).
fault(form_is_from_the_neck, argument_after_withdrawal).
fault(program_gets_continuation, '{ball_like_tablings,copied_continuation}').
fault(stream_runs_hook, stream_calls_back).
fault(library_runs_hook, library_runs_hook).
fault(later_thread_counts, fact_of_a_later_thread).
fault(finishing_needs_no_switch, '{*_after_withdrawal,more_withdrawals}').
fault(raising_after_withdrawal, error_after_withdrawal).
fault(expansion_needs_its_head, expanded_apart).
fault(monotonic_ends_fast_code, assert_runs_table).
fault(heartbeat_ends_fast_code, heartbeat).
fault(new_variables_are_quantified, grouped_closure).
fault(update_keeps_aliases, alias_of_an_update).
fault(later_update_keeps_aliases, alias_updated_when_woken).
fault(reset_is_of_a_table, reset_called_by_tabling).
fault(undo_ends_fast_code, undo_adds_a_hook).
fault(named_thread_withdraws, first_thread).
fault(exception_hook_ends_fast_code, exception_hook_asserted).
fault(listener_is_renewed, abolished_listener).
fault(wrapper_is_a_hook, wrapped_hook).
fault(cut_heeds_withdrawal, withdrawal_at_a_cut).
fault(handler_has_system_file, '{handler_in_a_library,handler_of_a_pack}').
fault(action_is_of_a_signal, handler_named_default).
fault(own_module_has_base, exception_hook_asserted).
fault(only_worker_skips_table, table_in_mid_clause).
fault(hook_outlives_snapshot, hook_in_snapshot).

%   The file whose tests should notice a rule. Most proofs from types serve only `check` and `export`.
tests(Rule, Tests), sub_atom(Rule, 0, _, _, type_) => Tests = 'tests/fast/test_typed_proofs.pl'.
tests(collector_is_second, Tests) => Tests = 'tests/host/test_threads.pl'.
tests(update_forgets_arguments, Tests) => Tests = 'tests/check/test_sites.pl'.
tests(Rule, Tests), fault(Rule, _) => Tests = 'tests/guard/test_faults.pl'.
tests(_, Tests) => Tests = 'tests/fast/test_traps.pl'.
