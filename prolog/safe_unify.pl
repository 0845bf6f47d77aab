:- module(safe_unify, []).
:- set_module(base(system)).
:- use_module(safe_unify/host/precompiled, []).
:- reexport(safe_unify/guard/load).
:- reexport(safe_unify/guard/sound_files, [sound_source/2]).
:- reexport(safe_unify/guard/inline).
:- use_module(safe_unify/debugging/backtraces, []).
:- use_module(safe_unify/debugging/errors, []).
:- use_module(safe_unify/debugging/tracer, []).
:- use_module(safe_unify/debugging/watching, []).
:- reexport(safe_unify/paper/paper_unification).
:- reexport(safe_unify/paper/paper_modings).
:- reexport(safe_unify/source_tools).
:- forall(safe_unify_foreign:has_core, use_module(safe_unify/fast/gates, [])).

/** <module> Sound unification at the speed of unsound unification

The public interface. Each part is documented in the module that it is re-exported from.
*/
