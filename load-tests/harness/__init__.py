"""What every benchmark needs: data, servers, load generation and the report."""
