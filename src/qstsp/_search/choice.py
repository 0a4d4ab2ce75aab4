import os
from qstsp._search.worker import Job
class Choice:
    def __init__(self, state, options):
        self.o=options; self.m=options.method; self.state=state
        self.current=None
    def engine(self, efforts, seconds_left):
        i=self.state.instance
        if os.environ.get("T_job"): return Job(os.environ["T_job"])
        if self.o.engine: return self.o.engine
        sub=Job.PATHS if i.link_count<=3*i.n and not i.link_count==i.n*(i.n-1)/2 else Job.SETS
        self.current= {"classic":Job.CLASSIC,"lp":Job.LP,"sdp":Job.SDP,"heuristic":None,"subset":sub,"auto":sub if i.has_revenue else Job.LP}[self.m]
        return self.current
    def record(self,task,report): pass
