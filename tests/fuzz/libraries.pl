:- module(fuzz_libraries, []).

/** <module> The libraries that generated programs call, fully loaded

A limit that strikes during autoloading leaves a predicate undefined for good.
So code that runs under a tight limit inherits from this module instead.
*/

:- use_module(library(aggregate)).
:- use_module(library(ansi_term)).
:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(backcomp), [string_to_atom/2, sumlist/2]).
:- use_module(library(clpfd)).
:- use_module(library(ctypes), []).
:- use_module(library(debug)).
:- use_module(library(dicts), []).
:- use_module(library(dif)).
:- use_module(library(error)).
:- use_module(library(gensym)).
:- use_module(library(listing)).
:- use_module(library(lists)).
:- use_module(library(occurs), []).
:- use_module(library(option), []).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(library(pprint)).
:- use_module(library(prolog_code), []).
:- use_module(library(pure_input)).
:- use_module(library(quintus), [otherwise/0]).
:- use_module(library(random)).
:- use_module(library(rbtrees)).
:- use_module(library(readutil)).
:- use_module(library(solution_sequences)).
:- use_module(library(statistics), [time/1]).
:- use_module(library(terms), []).
:- use_module(library(time)).
:- use_module(library(varnumbers)).
:- use_module(library(when)).
:- use_module(library(yall)).

:- multifile user:message_hook/3.

user:message_hook(time(_, _, _, _), _, _).

% Switching autoloading off makes the libraries load what they had put off.
:- current_prolog_flag(autoload, Autoload),
   current_prolog_flag(verbose, Verbose),
   set_prolog_flag(verbose, silent),
   set_prolog_flag(autoload, false),
   set_prolog_flag(autoload, Autoload),
   set_prolog_flag(verbose, Verbose).
