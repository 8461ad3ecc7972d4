"""Follows the vessels: which fixes to believe, and what they say of each leg. Only this package sees a Tracker."""
