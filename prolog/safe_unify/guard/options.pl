:- module(safe_unify_options,
          [ must_be_sound_options/1     % @Options
          ]).
:- set_module(base(system)).
:- use_module('../host/lists').
:- autoload(library(error), [must_be/2, instantiation_error/1]).

/** <module> The options of sound_unification/1 and load_sound/2

A mistaken option must never pass without an error.
*/

%!  must_be_sound_options(@Options) is det.
%
%   Raises an error that names the remedy unless Options is a list of valid options.

must_be_sound_options(Options) :-
    (   is_list(Options)
    ->  forall(member(Option, Options), must_be_option(Option))
    ;   must_be(list, Options)
    ).

must_be_option(Option), var(Option) =>
    instantiation_error(Option).
must_be_option(on_cycle(Value)) =>
    must_be_one_of(Value, [fail, error, warn], on_cycle,
                   'use on_cycle(fail), on_cycle(error) or on_cycle(warn)').
must_be_option(scope(Value)) =>
    must_be_one_of(Value, [file, global], scope, 'use scope(file) or scope(global)').
must_be_option(audit(Value)) =>
    must_be_one_of(Value, [true, false], boolean, 'use audit(true) or audit(false)').
must_be_option(entry(_:Head)) =>
    must_be_option(entry(Head)).
must_be_option(entry(Head)), callable(Head) =>
    Head =.. [_|Instances],
    forall(member(Instance, Instances),
           must_be_one_of(Instance, [ground, fresh, linear, any], entry_argument,
                          'each argument of an entry is ground, fresh, linear or any')).
must_be_option(entry(Head)) =>
    must_be(callable, Head).
must_be_option(Option) =>
    throw(error(domain_error(sound_unification_option, Option),
                context(_, 'the options are on_cycle/1, scope/1, entry/1 and audit/1'))).

must_be_one_of(Value, Values, Domain, Remedy) :-
    (   var(Value)
    ->  throw(error(instantiation_error, context(_, Remedy)))
    ;   memberchk(Value, Values)
    ->  true
    ;   throw(error(domain_error(Domain, Value), context(_, Remedy)))
    ).
