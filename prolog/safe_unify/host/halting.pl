:- module(safe_unify_halting,
          [ before_halt/1,              % :Finish
            allow_signals_in_loads/0
          ]).
:- set_module(base(system)).
:- use_module(predicates, [attribute/3, is_system_library/1]).
:- use_module(wrappers, [wrap_built_in/3, wrapped_closure/2]).

/** <module> Stop a program, and decide its exit status

at_halt/1 runs when the status is fixed, so halt/1 is wrapped. No option lets a signal reach a
directive, so the loader is wrapped. Neither may ever keep the process from halting.
Tried on 9.0, 9.2 and 10.1.
*/

:- meta_predicate before_halt(2).
:- public halt_with/3, load_file/5.

%!  before_halt(:Finish) is det.
%
%   From now on `halt(Given)` runs `call(Finish, Given, Status)`, and halts with Status.

before_halt(Finish) :-
    wrap_built_in(halt(Given), Wrapped, safe_unify_halting:halt_with(Finish, Given, Wrapped)).

halt_with(Finish, Given, Wrapped) :-
    (   integer(Given),
        catch(sig_atomic(call(Finish, Given, Decided)), error(_, _), fail)
    ->  Status = Decided
    ;   Status = Given
    ),
    wrapped_closure(Wrapped, Closure),
    call(Closure, Status).

%!  allow_signals_in_loads is det.
%
%   From now on a signal can interrupt the loading of a file that is no library of the system.

allow_signals_in_loads :-
    (   attribute(system:'$mt_do_load'(_, _, _, _, _), defined, 1)
    ->  wrap_built_in('$mt_load_file'(Spec, File, Module, Options), Wrapped,
                      safe_unify_halting:load_file(Spec, File, Module, Options, Wrapped))
    ;   true
    ).

load_file(Spec, File, Module, Options, Wrapped) :-
    (   is_system_library(File)
    ->  call(Wrapped)
    ;   setup_call_cleanup(with_mutex('$load_file',
                                      system:'$mt_start_load'(File, Loading, Options)),
                           system:'$mt_do_load'(Loading, Spec, File, Module, Options),
                           system:'$mt_end_load'(Loading))
    ).
