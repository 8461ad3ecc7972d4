"""What the fleet says and does about its forecast: violations, repairs, proposals, risks and opportunities."""
