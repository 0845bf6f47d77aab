:- module(safe_unify_summarised,
          [ has_tested_version/0,
            is_grammar_helper/1,        % +Predicate
            stores_bare_variable/0,
            has_waiting_propagator/0,
            has_hook/1,                 % +Kind
            hook_predicate/2,           % ?Kind, ?Predicate
            watch_hook/2,               % +Kind, +Observer
            wrap_callbacks/2,           % +Observer, +Halting
            report_assertion/2          % +Reason, +Goal
          ]).
:- set_module(base(system)).
:- use_module(library(error), []).
:- use_module(lists).
:- use_module(predicates).
:- use_module(wrappers).

/** <module> What the summaries of built-ins need to know about this system

Nothing here may change what a built-in does. Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

% A listener needs its predicate to exist.
:- multifile prolog:assertion_failed/2.

%!  has_tested_version is semidet.
%
%   The summaries hold on this SWI-Prolog. Widen the range only after tests/fast/test_summaries.pl and
%   tests/fast/test_traps.pl have passed on the new version, and its new options and hooks have been read.

has_tested_version :-
    current_prolog_flag(version, Version),
    is_tested_version(Version).

is_tested_version(Version) :-
    between(9_00_04, 10_01_12, Version).

%!  is_grammar_helper(+Predicate) is semidet.
%
%   The translation of grammar rules calls this plain Prolog predicate, for a partial list.

is_grammar_helper(system:'$append'(_, _, _)).

%!  stores_bare_variable is semidet.
%
%   nb_setval/2 stores an unbound variable itself, and not a copy.

stores_bare_variable :-
    Term = holder(Variable),
    setup_call_cleanup(nb_setval('$safe_unify_probe', Variable),
                       nb_getval('$safe_unify_probe', Stored),
                       nb_delete('$safe_unify_probe')),
    Term == holder(Stored).

%!  has_waiting_propagator is semidet.
%
%   The queue of library(clpfd) is not known to be empty.

has_waiting_propagator :-
    nb_current('$clpfd_queue', Queue),
    Queue \== fast_slow([], []).

%!  has_hook(+Kind) is semidet.
%
%   Some built-ins may run code of the program, where they otherwise run none.

has_hook(format_directive) :-
    current_format_predicate(_, _:_),
    !.
% The flag, which each module has for itself, can make a reader return variables with attributes.
has_hook(reader) :-
    ( current_module(quasi_quotations) ; current_prolog_flag(var_tag, _) ).
has_hook(stream) :-
    member(Library, [prolog_stream, http_stream, ssl, pce]),
    current_module(Library),
    module_property(Library, file(_)).
has_hook(Kind) :-
    hook_predicate(Kind, Predicate),
    (   programs_wrapper(Predicate, _)
    ;   catch(without_iso(has_hook_clause(Kind, Predicate)), error(permission_error(_, _, _), _), true)
    ).

has_hook_clause(undefined_variable, Module:Head) :-
    arg(1, Head, undefined_global_variable),
    clause_from(program, Module:Head).
% That of library(plunit) counts too, as it looks for the frame of assertion/1.
has_hook_clause(failed_assertion, Predicate) :-
    clause_from(program, Predicate).
% The system reads its own resources by the scheme `res`.
has_hook_clause(stream, Module:Head) :-
    clause(Module:Head, _),
    \+ arg(1, Head, res).
has_hook_clause(type, Module:Head) :-
    clause_from(program, Module:Head),
    arg(1, Head, Type),
    (   var(Type)
    ->  true
    ;   functor(Type, Name, Arity),
        functor(General, Name, Arity),
        clause_from(system, Module:has_type(General, _))
    ).

clause_from(Source, Predicate) :-
    clause(Predicate, _, Reference),
    (   clause_attribute(Reference, file, File),
        is_system_library(File)
    ->  Source = system
    ;   Source = program
    ).

%!  hook_predicate(?Kind, ?Predicate) is nondet.
%!  watch_hook(+Kind, +Observer) is det.
%
%   A hook appears as a clause of Predicate, or before the qualified goal Observer is called, or else
%   by loading a file.

hook_predicate(stream, '$iri':iri_scheme_handler(_, _)).
hook_predicate(type, error:has_type(_, _)).
hook_predicate(undefined_variable, user:exception(_, _, _)).
hook_predicate(failed_assertion, prolog:assertion_failed(_, _)).

watch_hook(format_directive, Observer) =>
    wrap_built_in(format_predicate(_, _), Wrapped, ( Wrapped, Observer )).
watch_hook(_, _) =>
    true.

%!  wrap_callbacks(+Observer, +Halting) is det.
%
%   From now on, call(Observer, Goal) must run Goal for each message and each undefined predicate. The
%   qualified goal Halting runs before the hooks of a halt.

wrap_callbacks(Observer, Halting) :-
    wrap_built_in(print_message(_, _), Print, call(Observer, system:Print)),
    wrap_built_in('$undefined_procedure'(_, _, _, _), Resolve, call(Observer, system:Resolve)),
    wrap_built_in('$run_at_halt', Hooks, ( Halting, Hooks )).

%!  report_assertion(+Reason, +Goal) is semidet.
%
%   Does what assertion/1 does once Goal has failed or raised Reason. The public way would run Goal again.

report_assertion(Reason, Goal) :-
    use_module(library(debug), []),
    prolog_debug:assertion_failed(Reason, Goal).
